package sdi

import (
	"strconv"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/sdi/model"
	"example.org/pointhost/host/store"
)

// point is the object of PointType.
type point struct {
	object
	config abi.Config
	health model.StatusTechnical // of the controller alone
	warned bool

	identification *opcua.Variable[string]
	basicData      *opcua.Variable[model.BasicDataReadable]
	technical      *opcua.Variable[model.StatusTechnical]
	operation      *opcua.Variable[model.Operation]
	position       *opcua.Variable[model.PointPosition]
	degraded       *opcua.Variable[model.Degraded]
	commanded      *opcua.Variable[model.Commanded]
	movement       *opcua.Variable[model.Movement]
	aggregateAble  *opcua.Variable[model.Ability]
	internalAble   *opcua.Variable[model.Ability]
	cutOff         *opcua.Variable[model.CutOff]
	redrive        *opcua.Variable[bool]
	timer          *opcua.Variable[float32]
	turns          *opcua.Variable[uint64]
	machines       []machine
}

type machine struct {
	object
	crucial  *opcua.Variable[bool]
	kind     *opcua.Variable[model.MachineKind]
	position *opcua.Variable[model.PointPosition]
	able     *opcua.Variable[model.Ability]
	drive    *opcua.Variable[model.Movement]
	turns    *opcua.Variable[uint64]
}

func addPoint(objects object) *point {
	o := objects.child(model.Point, objects.pointType)
	o.EnableEvents()
	property(o, "FieldElementSpecificationRevision", opcua.String, "4.4 (0.A)") // of Eu.Doc.36
	unknowable(o, "PSamplingInterval", opcua.Float)                             // no currents are measured
	o.Implement(o.pointExtension)
	p := &point{
		object:         o,
		identification: property(o, model.Identification, opcua.String, ""),
		basicData:      state[model.BasicDataReadable](o, model.BasicData),
		technical:      state[model.StatusTechnical](o, model.Technical),
		operation:      state[model.Operation](o, model.OperationStatus),
		position:       state[model.PointPosition](o, model.Position),
		degraded:       state[model.Degraded](o, model.PositionDegraded),
		commanded:      state[model.Commanded](o, model.LastCommandedPosition),
		movement:       state[model.Movement](o, model.MovementStatus),
		aggregateAble:  state[model.Ability](o, model.AggregateAbleToMove),
		internalAble:   state[model.Ability](o, model.PointAbleToMove),
		cutOff:         property(o, "DriveCutoffPrinciple", enum[model.CutOff](o.types), 0),
		redrive:        property(o, "IsUsingRedrive", opcua.Boolean, false),
		timer:          property(o, model.OperationTimer, opcua.Float, 0),
		turns:          variable(o, model.TurnCounter, opcua.UInt64),
	}
	p.addMachine() // the model demands one
	p.machines[0].Declare(o.machineExtension)
	return p
}

func (p *point) addMachine() {
	o := p.child(numbered(model.Machine, len(p.machines)), p.machineType)
	o.Implement(o.machineExtension)
	property(o, "Index", opcua.String, strconv.Itoa(len(p.machines)+1))
	p.machines = append(p.machines, machine{
		object:   o,
		crucial:  pendingProperty(o, model.IsCrucial, opcua.Boolean),
		kind:     pendingProperty(o, model.MachineType, enum[model.MachineKind](o.types)),
		position: state[model.PointPosition](o, model.Position),
		able:     state[model.Ability](o, model.AbleToMove),
		drive:    opcua.AddVariable(o.Object, o.ownName(model.Drive), enum[model.Movement](o.types), 0),
		turns:    pendingProperty(o, model.TurnCounter, opcua.UInt64),
	})
}

// configure adds and removes machines only at the end, so that the others keep their nodes.
func (p *point) configure(config abi.Config) {
	p.cutOff.Set(choose(config.CommonDrive, model.Common, model.Individual))
	p.redrive.Set(config.Redrive)
	p.timer.Set(float32(config.MaxOperationMillis) / 1000)
	p.config = config
	for n := len(p.machines); n > max(int(config.Machines), 1); n-- {
		p.machines[n-1].Remove()
		p.machines = p.machines[:n-1]
	}
	for i := range int(config.Machines) {
		if i == len(p.machines) {
			p.addMachine()
		}
		p.machines[i].crucial.Set(config.Crucial[i])
		p.machines[i].kind.Set(choose(config.Driven[i], model.Driven, model.DetectorOnly))
	}
}

// set shows a status. Without a running logic, the positions are unknown.
func (p *point) set(s *host.Status) {
	observesAbility := s.Running && p.config.AbilityToMove
	for i, m := range p.machines {
		m.position.Set(positionOf(s.Machine[i]))
		m.able.Set(ability(observesAbility && p.config.Driven[i], s.Sensors.Able[i]))
		m.drive.Set(movement(s.Actuators.Drive[i]))
	}
	p.position.Set(positionOf(s.Position))
	p.degraded.Set(degradedOf(s.Degraded))
	p.commanded.Set(model.CommandedOf(s.LastCommanded))
	p.movement.Set(movement(s.Required.Drive()))
	p.aggregateAble.Set(ability(observesAbility, s.Able))
	p.internalAble.Set(ability(observesAbility, s.Sensors.InternalAble))
	p.health = technical(s)
	p.showHealth()
	p.operation.Set(operationOf(s.LifeCycle))
}

func (p *point) showHealth() {
	p.technical.Set(choose(p.warned && p.health == model.Ok, model.Warning, p.health))
}

func (p *point) setCounters(r *store.Retained) {
	p.turns.Set(r.Turns)
	for i, m := range p.machines {
		m.turns.Set(r.MachineTurns[i])
	}
}

func technical(s *host.Status) model.StatusTechnical {
	switch {
	case s.LifeCycle == host.Booting:
		return 0
	case !s.Running:
		return model.FailureCritical
	case !s.Able:
		return model.FailureNonCritical
	case s.Required == abi.NoSide && s.Position != abi.PositionLeft && s.Position != abi.PositionRight:
		return model.Warning
	default:
		return model.Ok
	}
}

func ability(known, able bool) model.Ability {
	return choose(known, choose(able, model.Able, model.NotAble), 0)
}

func movement(d abi.Drive) model.Movement {
	return choose(d == abi.Stop, model.NotMoving, choose(d == abi.DriveLeft, model.MovingToLeft, model.MovingToRight))
}

func numbered(name model.Name, index int) model.Name { return name + model.Name(strconv.Itoa(index+1)) }

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}
