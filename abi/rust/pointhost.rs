//! The ABI between pointhost and a point logic module, version 1, for `no_std` Rust.
//! docs/abi.md is the reference.
//!
//! Write one step function, and name it once in [`module!`].
#![allow(dead_code)] // A logic need not use every value.

pub const ABI_VERSION: u32 = 1;
pub const MAX_MACHINES: usize = 8;
pub const MAX_REPORTS: usize = 4;
pub const STATE_SIZE: usize = 64;

// The host writes only values that the ABI defines, so the frame can hold enums.
// The first value of each is 0, which is how the state block and the output start.

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Interface {
    Non4Wire,
    FourWire,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Side {
    None,
    Left,
    Right,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Position {
    Unknown,
    Left,
    Right,
    NoEnd,
    Unintended,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Degraded {
    Unknown,
    Left,
    Right,
    NotDegraded,
    NotApplicable,
}

/// The value of a [`Position`] on a non-4-wire machine; on a 4-wire machine the pattern ABCD, A in bit 3.
pub type Detection = u8;
pub const PATTERN_LEFT: Detection = 0b1010;
pub const PATTERN_RIGHT: Detection = 0b0101;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Drive {
    Stop,
    Left,
    Right,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Event {
    /// The first step; the state block is zero.
    Start,
    /// The sensors, the operation state or the PDI changed.
    Inputs,
    /// Cd_Move_Point.
    Move,
    /// The module's timer expired.
    Timer,
    /// The host detected a failure of the movement.
    MovementFailed,
    /// The PDI is being established and wants the status.
    StatusReport,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Operation {
    NoOperatingVoltage,
    Booting,
    Initialising,
    Operational,
    FallbackMode,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Pdi {
    NotReady,
    Ready,
    Established,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
enum TimerRequest {
    Keep,
    Start,
    Stop,
}

/// The engineering data. Array entries past the number of machines are false.
#[repr(C)]
pub struct Config {
    pub interface: Interface,
    machines: u8,
    pub redrive: bool,
    pub common_drive: bool,
    pub unintended_position: bool,
    pub ability_to_move: bool,
    reserved0: [u8; 2],
    /// Con_tmax_Point_Operation.
    pub max_operation_millis: u32,
    reserved1: [u8; 4],
    /// False for a detector only.
    pub driven: [bool; MAX_MACHINES],
    pub crucial: [bool; MAX_MACHINES],
}

impl Config {
    /// The indices of the point's machines.
    pub fn machines(&self) -> core::ops::Range<usize> {
        0..usize::from(self.machines).min(MAX_MACHINES) // The bound lets the compiler drop its checks.
    }
}

/// The event of one step and everything that the module may observe.
#[repr(C)]
pub struct Input {
    pub event: Event,
    /// Only with [`Event::Move`].
    pub command: Side,
    pub operation: Operation,
    pub pdi: Pdi,
    /// The output of the step before; it outlasts a reboot.
    pub last_commanded: Side,
    pub internal_able: bool,
    reserved: [u8; 2],
    pub detect: [Detection; MAX_MACHINES],
    pub able: [bool; MAX_MACHINES],
    /// 4-wire: the detection voltage has been on for long enough.
    pub settled: [bool; MAX_MACHINES],
}

/// One SCI-P message.
#[derive(Clone, Copy)]
pub enum Report {
    Position(Position, Degraded),
    Ability(bool),
    MovementFailed,
}

/// The result of one step. It starts as zero each time.
#[repr(C)]
pub struct Output {
    pub drive: [Drive; MAX_MACHINES],
    pub detection_voltage: [bool; MAX_MACHINES],
    pub machine: [Position; MAX_MACHINES],
    pub position: Position,
    pub degraded: Degraded,
    pub able: bool,
    /// The target of the movement under way.
    pub required: Side,
    /// The command if it is accepted, otherwise the input.
    pub last_commanded: Side,
    /// Asks for FALLBACK_MODE.
    pub fatal: bool,
    timer: TimerRequest,
    reserved0: u8,
    timer_millis: u32,
    reports: [[u8; 4]; MAX_REPORTS],
    reserved1: [u8; 12],
}

impl Output {
    /// Starts or restarts the one timer.
    pub fn start_timer(&mut self, millis: u32) {
        (self.timer, self.timer_millis) = (TimerRequest::Start, millis);
    }

    pub fn stop_timer(&mut self) {
        (self.timer, self.timer_millis) = (TimerRequest::Stop, 0);
    }

    /// Appends a report. One more than [`MAX_REPORTS`] traps.
    pub fn send(&mut self, report: Report) {
        let used = self.reports.iter().filter(|slot| slot[0] != 0).count();
        self.reports[used] = match report {
            Report::Position(position, degraded) => [1, position as u8, degraded as u8, 0],
            Report::Ability(able) => [2, 0, 0, u8::from(able)],
            Report::MovementFailed => [3, 0, 0, 0],
        };
    }
}

/// A type that can live in the state block.
///
/// # Safety
///
/// All bytes zero must be a valid value, since the host zeroes the block before [`Event::Start`].
pub unsafe trait State {}

#[repr(C, align(8))]
pub struct Frame {
    config: Config,
    input: Input,
    state: [u8; STATE_SIZE],
    output: Output,
}

const _: () = assert!(core::mem::size_of::<Frame>() == 192);

impl Frame {
    pub fn run<S: State>(&mut self, step: fn(&Config, &Input, &mut S, &mut Output)) {
        assert!(core::mem::size_of::<S>() <= STATE_SIZE && core::mem::align_of::<S>() <= 8);
        // SAFETY: S fits, and the block holds zeros or the S that the step before has left.
        let state = unsafe { &mut *self.state.as_mut_ptr().cast::<S>() };
        step(&self.config, &self.input, state, &mut self.output);
    }
}

#[link(wasm_import_module = "wasi_snapshot_preview1")]
extern "C" {
    fn fd_write(file: u32, buffers: *const [usize; 2], count: usize, written: *mut usize) -> u32;
}

/// Takes text with `write!`. A point drops it; pointctl shows it if the step then fails.
pub struct Console;

impl core::fmt::Write for Console {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        // SAFETY: the one buffer is the text, and the count goes to a temporary.
        unsafe { fd_write(2, &[text.as_ptr() as usize, text.len()], 1, &mut 0) };
        Ok(())
    }
}

/// Defines the frame, the three exports and the panic handler around a step function.
#[macro_export]
macro_rules! module {
    ($step:path) => {
        static mut FRAME: core::mem::MaybeUninit<$crate::pointhost::Frame> = core::mem::MaybeUninit::uninit();

        #[no_mangle]
        pub extern "C" fn pointhost_abi_version() -> u32 {
            $crate::pointhost::ABI_VERSION
        }

        #[no_mangle]
        #[allow(unused_unsafe)] // Older compilers need it.
        pub extern "C" fn pointhost_frame() -> *mut $crate::pointhost::Frame {
            // SAFETY: this only takes the address.
            unsafe { core::ptr::addr_of_mut!(FRAME).cast() }
        }

        #[no_mangle]
        pub extern "C" fn pointhost_step() {
            // SAFETY: the host has filled in the frame, and nothing else refers to it during a step.
            unsafe { &mut *pointhost_frame() }.run($step);
        }

        #[panic_handler]
        fn panic(info: &core::panic::PanicInfo) -> ! {
            let _ = core::fmt::Write::write_fmt(&mut $crate::pointhost::Console, format_args!("{}\n", info));
            core::arch::wasm32::unreachable()
        }
    };
}
