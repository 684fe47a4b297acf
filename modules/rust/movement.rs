//! F_Control_Point (STD 1), F_Observe_Movement_Failed (STD 4) and the machines' interfaces (STD 6 and 7).

use crate::pointhost::*;
use crate::sense::{end_position, View};

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
enum Redrive {
    /// It is not configured, or there has been no command since the start.
    #[allow(dead_code)] // Only the zero state block makes it.
    Off,
    /// The point is not where it was last commanded.
    Away,
    /// The point is there, and leaving starts a redrive.
    Watching,
    /// The movement under way is a redrive, and no command has confirmed it.
    Running,
}

#[repr(C)]
pub struct Movement {
    /// [`Side::None`] is STOPPED.
    target: Side,
    redrive: Redrive,
    /// 4-wire: the machines that have not yet reached the target.
    motors: [bool; MAX_MACHINES],
}

impl Movement {
    pub fn any_motor_runs(&self) -> bool {
        self.motors != [false; MAX_MACHINES]
    }

    /// Starts and ends movements, and sets the actuators. Returns whether a movement has failed.
    pub fn control(&mut self, config: &Config, input: &Input, view: &mut View, output: &mut Output) -> bool {
        // The inputs count before the event, so a point that arrives as its time runs out has not failed.
        let withdrawn = input.pdi == Pdi::NotReady && self.redrive != Redrive::Running; // R9, C3
        if view.lies_at(self.target) || !view.able || withdrawn {
            self.stop(output);
        }
        let failed = matches!(input.event, Event::Timer | Event::MovementFailed) && self.stop(output);

        output.last_commanded = input.last_commanded;
        if input.event == Event::Move && input.pdi == Pdi::Established && view.able {
            output.last_commanded = input.command; // R1, R2
            self.obey(config, input, view, output);
        }
        self.watch(config, view, output);

        output.required = self.target;
        for i in config.machines() {
            let runs = match config.interface {
                Interface::Non4Wire => config.driven[i] && (config.common_drive || view.machines[i] != end_position(self.target)),
                Interface::FourWire => self.switch_4_wire(i, input, output),
            };
            output.drive[i] = match self.target {
                Side::Left if runs => Drive::Left,
                Side::Right if runs => Drive::Right,
                _ => Drive::Stop,
            };
        }
        failed
    }

    fn obey(&mut self, config: &Config, input: &Input, view: &mut View, output: &mut Output) {
        if config.redrive {
            self.redrive = Redrive::Away;
        }
        if view.lies_at(input.command) {
            self.stop(output); // P SD 2.3.6, and a reversal before the point has left
        } else if input.command != self.target {
            // A repeat gains no time, but a reversal gets all of it.
            self.target = input.command;
            output.start_timer(config.max_operation_millis);
            if config.interface == Interface::FourWire {
                self.motors = config.driven;
                *view = View::new(config, input, true);
            }
        }
    }

    /// Starts a redrive at the moment when the point leaves the commanded position, and only then (R3).
    fn watch(&mut self, config: &Config, view: &View, output: &mut Output) {
        self.redrive = match self.redrive {
            Redrive::Off => Redrive::Off,
            _ if view.lies_at(output.last_commanded) => Redrive::Watching,
            Redrive::Watching if view.able => {
                self.target = output.last_commanded;
                output.start_timer(config.max_operation_millis);
                Redrive::Running
            }
            Redrive::Running if self.target != Side::None => Redrive::Running,
            _ => Redrive::Away,
        };
    }

    /// Returns whether there was a movement.
    fn stop(&mut self, output: &mut Output) -> bool {
        let moving = self.target != Side::None;
        if moving {
            (self.target, self.motors) = (Side::None, [false; MAX_MACHINES]);
            output.stop_timer();
        }
        moving
    }

    /// Stops a motor for good once it has reached the target (EUP-576, C1). Returns whether it runs.
    fn switch_4_wire(&mut self, i: usize, input: &Input, output: &mut Output) -> bool {
        let end_pattern = if self.target == Side::Left { PATTERN_LEFT } else { PATTERN_RIGHT };
        let reached = self.motors[i] && input.detect[i] == end_pattern;
        self.motors[i] &= !reached;
        // A machine that is there from the start is still settled. Its detection begins afresh too (C4).
        output.detection_voltage[i] = !self.motors[i] && !(reached && input.settled[i]);
        self.motors[i]
    }
}
