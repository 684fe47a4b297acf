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
	position *opcua.Variable[model.PointPosition]
	able     *opcua.Variable[model.Ability]
	drive    *opcua.Variable[model.Movement]
	turns    *opcua.Variable[uint64]
}

func addPoint(objects object) *point {
	o := objects.child(model.Point, objects.pointType)
	o.EnableEvents()
	property(o, "FieldElementSpecificationRevision", opcua.String, "Eu.Doc.36 v4.4 (0.A)")
	return &point{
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
}

// configure replaces the machines only if they have changed, so that a reboot does not end clients' subscriptions.
func (p *point) configure(config abi.Config) {
	p.cutOff.Set(choose(config.CommonDrive, model.Common, model.Individual))
	p.redrive.Set(config.Redrive)
	p.timer.Set(float32(config.MaxOperationMillis) / 1000)
	before := p.config
	if p.config = config; config.Machines == before.Machines && config.Driven == before.Driven && config.Crucial == before.Crucial {
		return
	}
	for _, m := range p.machines {
		m.Remove()
	}
	p.machines = nil
	for i := range int(config.Machines) {
		o := p.child(numbered(model.Machine, i), p.machineType)
		property(o, "Index", opcua.String, strconv.Itoa(i+1))
		property(o, model.IsCrucial, opcua.Boolean, config.Crucial[i])
		property(o, model.MachineType, enum[model.MachineKind](o.types), choose(config.Driven[i], model.Driven, model.DetectorOnly))
		p.machines = append(p.machines, machine{
			object:   o,
			position: state[model.PointPosition](o, model.Position),
			able:     state[model.Ability](o, model.AbleToMove),
			drive:    opcua.AddVariable(o.Object, o.ownName(model.Drive), enum[model.Movement](o.types), 0),
			turns:    property(o, model.TurnCounter, opcua.UInt64, 0),
		})
	}
}

// set relies on the ABI's positions and sides having the numbers of the model. Without a running logic they are unknown.
func (p *point) set(s *host.Status) {
	observesAbility := s.Running && p.config.AbilityToMove
	for i, m := range p.machines {
		m.position.Set(model.PointPosition(s.Machine[i]))
		m.able.Set(ability(observesAbility && p.config.Driven[i], s.Sensors.Able[i]))
		m.drive.Set(movement(s.Actuators.Drive[i]))
	}
	p.position.Set(model.PointPosition(s.Position))
	p.degraded.Set(model.Degraded(s.Degraded))
	p.commanded.Set(model.Commanded(s.LastCommanded))
	p.movement.Set(movement(s.Required.Drive()))
	p.aggregateAble.Set(ability(observesAbility, s.Able))
	p.internalAble.Set(ability(observesAbility, s.Sensors.InternalAble))
	p.technical.Set(technical(s))
	p.operation.Set(model.Operation(s.LifeCycle)) // the model has no NO_OPERATING_VOLTAGE, which becomes unknown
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
