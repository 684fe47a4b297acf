//! What the inputs say about the point: STD 2, 3 and 5 of the subsystem, and the tables of 3.4.7.1.

use crate::pointhost::*;

pub struct View {
    pub machines: [Position; MAX_MACHINES],
    pub position: Position,
    pub degraded: Degraded,
    pub able: bool,
}

impl View {
    /// While `in_motion`, and until all have settled, 4-wire machines show no position (R6).
    pub fn new(config: &Config, input: &Input, in_motion: bool) -> View {
        let reliable = !in_motion && config.machines().all(|i| input.settled[i]);
        let mut machines = [Position::Unknown; MAX_MACHINES];
        for i in config.machines() {
            machines[i] = match config.interface {
                Interface::Non4Wire => contacts(input.detect[i]),
                Interface::FourWire if reliable => pattern_at_rest(input.detect[i], input.last_commanded),
                Interface::FourWire => Position::NoEnd,
            };
        }
        View {
            machines,
            position: overall(config, &machines),
            degraded: degraded(config, &machines),
            able: !config.ability_to_move || input.internal_able && config.machines().all(|i| input.able[i]),
        }
    }

    pub fn lies_at(&self, side: Side) -> bool {
        self.position == end_position(side)
    }
}

/// No machine is ever in the end position of [`Side::None`].
pub fn end_position(side: Side) -> Position {
    match side {
        Side::None => Position::Unknown,
        Side::Left => Position::Left,
        Side::Right => Position::Right,
    }
}

fn contacts(detection: Detection) -> Position {
    match detection {
        1 => Position::Left,
        2 => Position::Right,
        4 => Position::Unintended,
        _ => Position::NoEnd,
    }
}

/// The tables for a point commanded left, commanded right and never commanded (R5).
/// A supplier-specific pattern is read as an unintended position (R7).
fn pattern_at_rest(pattern: Detection, last_commanded: Side) -> Position {
    match (pattern, last_commanded) {
        (PATTERN_LEFT, Side::Left | Side::None) => Position::Left,
        (PATTERN_RIGHT, Side::Right | Side::None) => Position::Right,
        (0b0000, _) | (0b1000 | 0b0010, Side::Left | Side::None) | (0b0100 | 0b0001, Side::Right | Side::None) => Position::NoEnd,
        _ => Position::Unintended,
    }
}

/// F_Observe_Overall_Point_Position.
fn overall(config: &Config, machines: &[Position; MAX_MACHINES]) -> Position {
    let first = machines[0];
    if matches!(first, Position::Left | Position::Right) && config.machines().all(|i| machines[i] == first) {
        first
    } else if config.unintended_position && config.machines().any(|i| machines[i] == Position::Unintended) {
        Position::Unintended
    } else {
        Position::NoEnd
    }
}

/// F_Observe_Degraded_Point_Position, from the present positions alone (R4).
fn degraded(config: &Config, machines: &[Position; MAX_MACHINES]) -> Degraded {
    if config.machines().all(|i| config.crucial[i]) {
        return Degraded::NotApplicable;
    }
    let first = machines[0]; // It is always crucial, so it names the side.
    let excused = |i: usize| !config.crucial[i] && matches!(machines[i], Position::NoEnd | Position::Unintended);
    let nearly_there = config.machines().all(|i| machines[i] == first || excused(i)) && config.machines().any(excused);
    match first {
        Position::Left if nearly_there => Degraded::Left,
        Position::Right if nearly_there => Degraded::Right,
        _ => Degraded::NotDegraded,
    }
}
