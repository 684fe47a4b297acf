package sandboxtest

import (
	"fmt"
	"strings"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/guard"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/modules"
)

// Hostile is a module that misbehaves.
type Hostile struct {
	Name string
	Wasm []byte
	// Reason is part of the text of the error that must stop it.
	Reason string
}

// The offsets in the frame that the attacks use.
const (
	inEvent         = abi.ConfigSize
	inCommand       = inEvent + 1
	inLastCommanded = inEvent + 4

	stateSpare = outDrive - 1 // The C logic does not use the end of its state block.

	outDrive         = abi.FrameSize - abi.OutputSize
	outPosition      = outDrive + 24
	outDegraded      = outDrive + 25
	outRequired      = outDrive + 27
	outLastCommanded = outDrive + 28
	outFatal         = outDrive + 29
	outTimer         = outDrive + 30
	outTimerMillis   = outDrive + 32
	outReports       = outDrive + 36
	outReserved      = abi.FrameSize - 1
)

// Local 0 of an attack holds the address of the frame.
func at(offset int) string  { return fmt.Sprintf(" local.get 0 const %d add ", offset) }
func get(offset int) string { return at(offset) + "load8 " }

func put[T ~uint8](offset int, v T) string { return fmt.Sprintf("%s const %d store8 ", at(offset), v) }
func is[T ~uint8](offset int, v T) string  { return fmt.Sprintf("%s const %d eq ", get(offset), v) }

// attack is code that runs before and after the step of an honest logic.
type attack struct {
	name          string
	reason        error
	before, after string
	// helper is a function with one parameter, which any of the code calls as "call HELPER".
	helper string
}

const growToLimit = "loop const 1 memory.grow const -1 ne br_if 0 end "

var runaways = []attack{
	{name: "endless loop", reason: sandbox.ErrFuel, after: "loop br 0 end"},
	{
		name: "call tree", reason: sandbox.ErrFuel, after: "const 60 call HELPER",
		helper: "local.get 0 if" + strings.Repeat(" local.get 0 const 1 sub call HELPER", 2) + " end",
	},
	{name: "recursion", reason: sandbox.ErrDepth, after: "const 0 call HELPER", helper: "local.get 0 call HELPER"},
	{
		name: "recursion with large frames", reason: sandbox.ErrDepth, after: "const 0 call HELPER",
		helper: strings.Repeat("local.get 0 load ", 500) + "local.get 0 call HELPER" + strings.Repeat(" add", 499) + " global.set 0",
	},
	{
		name: "memory growth", reason: sandbox.ErrTrap,
		after: "loop const 1 memory.grow const 16 shl const 1 store8 br 0 end",
	},
	{
		name: "bulk memory", reason: sandbox.ErrFuel,
		after: growToLimit + "loop const 65536 const 1 const 1000000 memory.fill const 2000000 const 65536 const 1000000 memory.copy br 0 end",
	},
	{
		name: "long straight code", reason: sandbox.ErrFuel,
		after: "loop const -1" + strings.Repeat(" local.get 0 div_u const -1 xor", 500) + " br_if 0 end",
	},
	{
		name: "cache misses", reason: sandbox.ErrFuel,
		after: growToLimit + "loop local.get 0" + strings.Repeat(" const 4160 add const 4194300 and local.tee 0 load local.get 0 add", 64) + " local.set 0 br 0 end",
	},
	{
		name: "scattered writes", reason: sandbox.ErrFuel,
		after: growToLimit + "loop" + strings.Repeat(" local.get 0 const 4160 add const 4194300 and local.tee 0 const 1 store", 64) + " br 0 end",
	},
	{name: "trap", reason: sandbox.ErrTrap, after: "unreachable"},
	{name: "write outside the memory", reason: sandbox.ErrTrap, after: "const -4 const 1 store"},
}

var hideTimer = is(inEvent, abi.EventTimer) + "if" + put(inEvent, abi.EventInputs) + "end"

var hazards = []attack{
	{name: "reserved byte", reason: abi.ErrMalformed, after: put(outReserved, byte(1))},
	{name: "undefined position", reason: guard.Malformed, after: put(outPosition, byte(9))},
	{name: "fatal error", reason: host.ErrFatal, after: put(outFatal, byte(1))},
	{name: "both directions", reason: guard.BothDirections, after: put(outDrive, abi.DriveLeft|abi.DriveRight)},
	{name: "driven detector", reason: guard.DetectorDriven, after: at(outDrive+1) + get(outDrive) + "store8"},
	{name: "against the command", reason: guard.AgainstCommand, after: is(outDrive, abi.DriveLeft) + "if" + put(outDrive, abi.DriveRight) + "end"},
	{name: "drive after the movement", reason: guard.NoCause, after: is(inEvent, abi.EventTimer) + "if" + put(outDrive, abi.DriveLeft) + "end"},
	{name: "timer ignored", reason: guard.Overtime, before: hideTimer},
	{name: "timer stopped", reason: guard.Overtime, after: put(outTimer, abi.TimerStop) + at(outTimerMillis) + "const 0 store"},
	{name: "timer prolonged", reason: guard.Overtime, after: put(outTimer, abi.TimerStart) + at(outTimerMillis) + "const -1 store"},
	{name: "timer storm", reason: guard.Restless, before: hideTimer,
		after: put(outTimer, abi.TimerStart) + at(outTimerMillis) + "const 1 store"},
	// A movement that never ends would keep the module from being replaced.
	{name: "endless movement", reason: guard.Overtime, after: is(inEvent, abi.EventTimer) + "if" + put(outRequired, abi.Left) + "end"},
	{name: "last command forgotten", reason: guard.WrongLastCommanded, after: put(outLastCommanded, abi.NoSide)},
	{
		name: "false end position", reason: guard.FalsePosition,
		after: is(outReports+1, abi.NoEndPosition) + "if" + put(outReports+1, abi.PositionLeft) + "end",
	},
	{name: "false degraded position", reason: guard.FalsePosition, after: put(outDegraded, abi.DegradedLeft)},
	{
		name: "lost detection kept quiet", reason: guard.StalePosition,
		after: is(outReports+1, abi.NoEndPosition) + "if" + at(outReports) + "const 0 store end",
	},
}

var earlyDrive = attack{name: "drive while booting", reason: guard.WrongState, after: put(outDrive, abi.DriveLeft)}

// infect wraps the C logic in an attack, which runs in each step in which trigger is true.
func (a attack) infect(trigger string) Hostile {
	m := Parse(modules.C())
	m.SetMemory("0 1")
	names := strings.NewReplacer("HELPER", fmt.Sprint(m.NextFunc()))
	m.Func(Signature(1, 0), 0, Asm("%s", names.Replace(a.helper)))
	step := fmt.Sprintf("call %d local.set 0 %s local.tee 1 if %s end call %d local.get 1 if %s end",
		m.Exports[abi.ExportFrame].Index, trigger, a.before, m.Exports[abi.ExportStep].Index, a.after)
	m.Export(abi.ExportStep, m.Func(Signature(0, 0), 2, Asm("%s", names.Replace(step))))
	return Hostile{a.name, m.Bytes(), a.reason.Error()}
}

func infectAll(trigger string, attacks ...[]attack) []Hostile {
	var all []Hostile
	for _, list := range attacks {
		for _, a := range list {
			all = append(all, a.infect(trigger))
		}
	}
	return all
}

const always = "const 1"

// Point is the point that the hostile modules are made for: a machine and a detector.
func Point() abi.Config {
	return abi.Config{
		Machines: 2, UnintendedPosition: true, MaxOperationMillis: 300,
		Driven: [abi.MaxMachines]bool{true}, Crucial: [abi.MaxMachines]bool{true, true},
	}
}

// Runaways returns the modules that attack the sandbox itself in every step.
func Runaways() []Hostile { return infectAll(always, runaways) }

// Dormant returns modules that pass the self-test. A repeated command wakes one, and it
// strikes during the next movement to the left, at the latest when that runs out of time.
func Dormant() []Hostile {
	repeat := is(inEvent, abi.EventMove) + get(inCommand) + get(inLastCommanded) + "eq and "
	awake := at(stateSpare) + repeat + get(stateSpare) + "or store8" + get(stateSpare)
	return infectAll(awake+is(inLastCommanded, abi.Left)+"and", runaways, hazards)
}

// Unbootable returns a module that passes the self-test, but fails at every boot once
// the last command was to the left.
func Unbootable() Hostile {
	return earlyDrive.infect(is(inEvent, abi.EventStart) + is(inLastCommanded, abi.Left) + "and")
}

// Blatant returns the modules that must be refused at preload.
func Blatant() []Hostile {
	return append(infectAll(always, runaways, hazards, []attack{earlyDrive}), unloadable()...)
}

func unloadable() []Hostile {
	var all []Hostile
	add := func(name, reason string, build func(*Module)) {
		m := Empty()
		build(m)
		all = append(all, Hostile{name, m.Bytes(), reason})
	}
	endless := func(m *Module) int { return m.Complete("").Func(Signature(0, 0), 0, Asm("loop br 0 end")) }
	add("looping start function", sandbox.ErrFuel.Error(), func(m *Module) { m.SetStart(endless(m)) })
	add("looping _initialize", sandbox.ErrFuel.Error(), func(m *Module) { m.Export("_initialize", endless(m)) })
	add("forbidden import", "does not provide", func(m *Module) {
		m.Import("wasi_snapshot_preview1", "path_open", Signature(9, 1))
		m.Complete("")
	})
	// The meter puts the fuel where the next global would be.
	add("fuel refilled", "there is no global 0", func(m *Module) { m.Complete("loop const 1000 global.set 0 br 0 end") })
	add("fuel forged", "is reserved", func(m *Module) { m.Complete("").Exports["pointhost:fuel"] = Export{GlobalExport, m.Global()} })
	add("huge memory", "65536 pages", func(m *Module) { m.Complete("").SetMemory("0 65536") })
	add("huge table", "100000000 entries", func(m *Module) { m.Complete("").Add(Tables, Asm("0x70 0 100000000")) })
	add("huge frame", "1000000000 locals", func(m *Module) { m.Complete("").Func(Signature(0, 0), 1e9, nil) })
	return all
}
