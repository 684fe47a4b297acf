package watch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// The most channels, and the most texts of a list, that are shown.
const maxChannels, maxTexts = 8, 32

// path is the browse names that lead to a node.
type path []string

func below[N ~string](p path, name N) path { return append(slices.Clip(p), string(name)) }

func (p path) node() *ua.NodeID { return uaclient.Node(p...) }

func numbered(name model.Name, index int) string { return string(name) + strconv.Itoa(index+1) }

var (
	pointPath = path{string(model.Point)}
	linkPath  = path{string(model.SCP)}
	smiPath   = path{string(smi.Root)}
)

// variables ties the nodes of one boot to the fields of a state.
type variables struct {
	state State
	nodes []*ua.NodeID
	// stores holds a function for each node, which takes its value and may tell of the change.
	// A value that is bad or of another type is stored as unknown.
	stores map[*ua.NodeID]func(data any) (news Event)
}

func (v *variables) bind(at path, store func(any) Event) {
	node := at.node()
	v.nodes, v.stores[node] = append(v.nodes, node), store
}

func bindValue[T any](v *variables, dst *T, at path) {
	v.bind(at, func(data any) Event {
		*dst, _ = data.(T)
		return Event{}
	})
}

func bindText(v *variables, dst *string, at path) {
	v.bind(at, func(data any) Event {
		text, _ := data.(string)
		*dst = clean(text)
		return Event{}
	})
}

func bindTexts(v *variables, dst *[]string, at path) {
	v.bind(at, func(data any) Event {
		*dst = cleanTexts(data)
		return Event{}
	})
}

func cleanTexts(data any) (cleaned []string) {
	texts, _ := data.([]string)
	for _, text := range texts[:min(len(texts), maxTexts)] {
		cleaned = append(cleaned, clean(text))
	}
	return cleaned
}

// newWarnings tells of the warnings that were not there before, if any.
func newWarnings(before, now []string) Event {
	added := slices.DeleteFunc(slices.Clone(now), func(warning string) bool { return slices.Contains(before, warning) })
	return Event{Level: Warning, Text: strings.Join(added, "; ")}
}

// bindEnum tells of each change under the label, if there is one.
func bindEnum[E ~int32](v *variables, dst *E, at path, label string) {
	v.bind(at, func(data any) Event {
		number, _ := data.(int32)
		before := *dst
		if *dst = E(number); *dst == before || label == "" {
			return Event{}
		}
		return Event{Level: levelOf(*dst), Text: fmt.Sprintf("%s: %v", label, *dst)}
	})
}

func levelOf[E ~int32](value E) Level {
	switch any(value) {
	case Position(model.UnintendedPosition), Ability(model.NotAble), smi.FallbackMode, smi.NoOperatingVoltage:
		return Alarm
	case Connection(model.Disturbed), PDI(model.VersionUnequal):
		return Warning
	default:
		return Info
	}
}

// discover browses for the machines and channels that the point has now.
func discover(ctx context.Context, client *uaclient.Client) (*variables, error) {
	machines, err := count(ctx, client, pointPath, model.Machine, abi.MaxMachines)
	if err != nil {
		return nil, err
	}
	channels, err := count(ctx, client, linkPath, model.Channel, maxChannels)
	if err != nil {
		return nil, err
	}
	v := &variables{
		state:  State{Machines: make([]Machine, machines), Channels: make([]Connection, channels)},
		stores: map[*ua.NodeID]func(any) Event{},
	}
	v.bindPoint()
	v.bindLink()
	v.bindSMI()
	return v, nil
}

func count(ctx context.Context, client *uaclient.Client, parent path, name model.Name, most int) (n int, _ error) {
	children, err := client.Browse(ctx, parent.node())
	for n < most && slices.ContainsFunc(children, func(r uaclient.Reference) bool { return r.Name.Name == numbered(name, n) }) {
		n++
	}
	return n, err
}

func (v *variables) bindPoint() {
	s := &v.state
	bindText(v, &s.name, below(pointPath, model.Identification))
	bindText(v, &s.Software, path{string(model.Equipment), "SoftwareRevision"})
	bindEnum(v, &s.Health, below(pointPath, model.Technical), "")
	v.bind(below(pointPath, model.Warnings), func(data any) Event {
		before := s.Warnings
		s.Warnings = cleanTexts(data)
		return newWarnings(before, s.Warnings)
	})
	bindValue(v, &s.CertificateExpiry, below(pointPath, model.CertificateExpiry))
	v.bind(below(pointPath, model.ClockSynchronised), func(data any) Event {
		s.ClockSynchronised = nil
		if synchronised, known := data.(bool); known {
			s.ClockSynchronised = &synchronised
		}
		return Event{}
	})
	bindEnum(v, &s.Position, below(pointPath, model.Position), "position")
	bindEnum(v, &s.Degraded, below(pointPath, model.PositionDegraded), "")
	bindEnum(v, &s.Commanded, below(pointPath, model.LastCommandedPosition), "")
	bindEnum(v, &s.Movement, below(pointPath, model.MovementStatus), "")
	bindEnum(v, &s.Ability, below(pointPath, model.AggregateAbleToMove), "ability to move")
	bindValue(v, &s.Turns, below(pointPath, model.TurnCounter))
	bindValue(v, &s.MaxOperation, below(pointPath, model.OperationTimer))
	for i := range s.Machines {
		m, at := &s.Machines[i], below(pointPath, numbered(model.Machine, i))
		bindEnum(v, &m.Position, below(at, model.Position), "")
		bindEnum(v, &m.Drive, below(at, model.Drive), "")
		bindEnum(v, &m.Ability, below(at, model.AbleToMove), "")
		bindValue(v, &m.Crucial, below(at, model.IsCrucial))
		bindValue(v, &m.Turns, below(at, model.TurnCounter))
		v.bind(below(at, model.MachineType), func(data any) Event {
			m.Driven = data == int32(model.Driven)
			return Event{}
		})
	}
}

func (v *variables) bindLink() {
	s := &v.state
	bindEnum(v, &s.PDI, below(below(linkPath, model.PDI), model.PDIStatus), "PDI")
	bindEnum(v, &s.RaSTA, below(linkPath, model.SCPStatus), "RaSTA")
	bindValue(v, &s.Errors.Safety, below(linkPath, model.ErrorsSafety))
	bindValue(v, &s.Errors.Address, below(linkPath, model.ErrorsAddress))
	bindValue(v, &s.Errors.Type, below(linkPath, model.ErrorsType))
	bindValue(v, &s.Errors.SN, below(linkPath, model.ErrorsSN))
	bindValue(v, &s.Errors.CS, below(linkPath, model.ErrorsCS))
	for i := range s.Channels {
		bindEnum(v, &s.Channels[i], below(below(linkPath, numbered(model.Channel, i)), model.ChannelStatus), fmt.Sprint("channel ", i+1))
	}
}

// bindSMI adds what the diagnostic model has no place for: versions, signers, causes and NO_OPERATING_VOLTAGE.
func (v *variables) bindSMI() {
	s := &v.state
	bindEnum(v, &s.Operation, below(smiPath, smi.Element), "operation")
	bindEnum(v, &s.maintenance, below(smiPath, smi.Operation), "")
	bindText(v, &s.FallbackCause, below(smiPath, smi.FallbackCause))
	for _, which := range signing.Items() {
		item, at := &s.Items[which], below(smiPath, which.String())
		item.Item = which
		bindEnum(v, &item.preload, below(at, smi.Preload), "")
		bindEnum(v, &item.activation, below(at, smi.Activation), "")
		bindText(v, &item.AbortReason, below(at, smi.AbortReason))
		bindText(v, &item.Current.Version, below(at, smi.CurrentVersion))
		bindText(v, &item.Current.Digest, below(at, smi.CurrentDigest))
		bindText(v, &item.Preloaded, below(at, smi.PreloadedVersion))
		bindText(v, &item.Previous, below(at, smi.PreviousVersion))
		bindTexts(v, &item.Current.Signers, below(at, smi.CurrentSigners))
	}
}

func (v *variables) store(node *ua.NodeID, value uaclient.Value) (news Event) {
	if value.Err != nil {
		value.Data = nil
	}
	news = v.stores[node](value.Data)
	news.Time = printable(value.Time)
	return news
}

// read fills the state, so that it is whole before anyone sees it. It forgets
// the nodes that the point does not have, as one of an earlier release may not.
func (v *variables) read(ctx context.Context, client *uaclient.Client) error {
	values, err := client.Read(ctx, v.nodes...)
	var present []*ua.NodeID
	for i, value := range values {
		if v.store(v.nodes[i], value); !errors.Is(value.Err, ua.StatusBadNodeIDUnknown) {
			present = append(present, v.nodes[i])
		}
	}
	v.nodes = present
	return err
}
