//! F_SCI_P_Report: tells the interlocking what it does not know yet.

use crate::pointhost::*;
use crate::sense::View;

/// What the interlocking was last told on the present PDI connection.
#[repr(C)]
pub struct Told {
    position: Position,
    degraded: Degraded,
    able: bool,
    /// False between the status report and Msg_Initialisation_Completed.
    established: bool,
}

const NOTHING: Told = Told { position: Position::Unknown, degraded: Degraded::Unknown, able: false, established: false };

impl Told {
    pub fn report(&mut self, config: &Config, input: &Input, view: &View, failed: bool, output: &mut Output) {
        let established = input.pdi == Pdi::Established;
        let (position, ability) = (Report::Position(view.position, view.degraded), Report::Ability(view.able));
        if input.event == Event::StatusReport {
            output.send(position);
            if config.ability_to_move {
                output.send(ability);
            }
        } else if established {
            // The cause goes before its effect (R11). This also catches up on a change since the status report (R8).
            if failed {
                output.send(Report::MovementFailed);
            }
            if view.able != self.able {
                output.send(ability);
            }
            if (view.position, view.degraded) != (self.position, self.degraded) {
                output.send(position);
            }
        } else {
            if self.established || input.pdi == Pdi::NotReady {
                *self = NOTHING;
            }
            return;
        }
        *self = Told { position: view.position, degraded: view.degraded, able: view.able, established };
    }
}
