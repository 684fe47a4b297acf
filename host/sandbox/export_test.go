package sandbox

// For the tests, which are outside the package because sandboxtest imports it.

const (
	StepFuel  = stepFuel
	StartFuel = startFuel
)

var CompileWith = compile

func (i *Instance) FuelLeft() int { return int(i.fuel.Get()) }

func (i *Instance) Memory() []byte {
	b, _ := i.module.Memory().Read(0, i.module.Memory().Size())
	return b
}
