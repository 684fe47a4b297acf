//! The Subsystem Point of Eu.Doc.36 v4.4, under the readings of docs/conformance.md.
#![no_std]

mod interlocking;
mod movement;
#[path = "../../abi/rust/pointhost.rs"]
mod pointhost;
mod sense;

use interlocking::Told;
use movement::Movement;
use pointhost::{Config, Input, Output};
use sense::View;

/// All that one step leaves to the next. Each field is zero whenever it does not matter,
/// so that `pointctl explore` has few states to visit.
#[repr(C)]
struct Memory {
    movement: Movement,
    told: Told,
}

// SAFETY: it is made of flags, numbers and enums whose first value is 0.
unsafe impl pointhost::State for Memory {}

fn step(config: &Config, input: &Input, memory: &mut Memory, output: &mut Output) {
    let mut view = View::new(config, input, memory.movement.any_motor_runs());
    let failed = memory.movement.control(config, input, &mut view, output);
    output.machine = view.machines;
    (output.position, output.degraded, output.able) = (view.position, view.degraded, view.able);
    memory.told.report(config, input, &view, failed, output);
}

module!(step);
