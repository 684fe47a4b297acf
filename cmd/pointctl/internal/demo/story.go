// Package demo tells the story of a logic swap on a running point, and checks every step of it.
package demo

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host/sci/primary"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

// NextVersion is the version that the story swaps in.
const NextVersion signing.Version = "1.1.0"

// story sees the point only as its peers do: over RaSTA and OPC UA.
type story struct {
	out  io.Writer
	site *site.Site
	eil  *interlocking.Interlocking
	mdm  *mdm.Point
	next []byte
	// pdiChanges counts the states that the interlocking's PDI has been through.
	pdiChanges atomic.Int64
}

// Tell plays interlocking and MDM to the running point of a fresh site. It returns the first step that did not hold.
func Tell(ctx context.Context, out io.Writer, at *site.Site) (err error) {
	s := &story{out: out, site: at}
	if s.next, err = at.Keys.Pack(signing.Logic, NextVersion, modules.C()); err != nil {
		return err
	}
	cfg, err := mdm.LoadConfig(at.Dir)
	if err != nil {
		return err
	}
	if s.mdm, err = mdm.Connect(ctx, cfg); err != nil {
		return err
	}
	defer s.mdm.Close()
	s.eil, err = at.StartInterlocking(interlocking.Options{Observe: func(e interlocking.Event) {
		if e.Kind == interlocking.PDIChanged {
			s.pdiChanges.Add(1)
		}
	}})
	if err != nil {
		return err
	}
	defer s.eil.Close()

	for i, step := range []struct {
		title string
		run   func(context.Context) error
	}{
		{"The point boots with signed logic, and the interlocking throws it", s.boot},
		{"The MDM preloads a package that was altered after signing", s.inService(s.preloadAltered)},
		{"The MDM preloads a good " + NextVersion.String() + ", a second implementation in C", s.inService(s.preloadGood)},
		{"The interlocking releases the point, and the MDM activates", s.swap},
	} {
		fmt.Fprintf(out, "\n%d. %s\n", i+1, step.title)
		if err := step.run(ctx); err != nil {
			return fmt.Errorf("step %d did not hold: %w", i+1, err)
		}
	}
	fmt.Fprintln(out, "\nEvery step held.")
	return nil
}

func (s *story) say(who, what string) { fmt.Fprintf(s.out, "   %-13s %s\n", who, cli.Text(what)) }

func (s *story) boot(ctx context.Context) error {
	if err := s.showLogic(ctx, site.FirstVersion); err != nil {
		return err
	}
	if err := s.establish(ctx, abi.Right); err != nil {
		return err
	}
	return s.throw(ctx, abi.Left)
}

// inService adds the check that the PDI stays established throughout a step.
func (s *story) inService(step func(context.Context) error) func(context.Context) error {
	return func(ctx context.Context) error {
		before := s.pdiChanges.Load()
		if err := step(ctx); err != nil {
			return err
		}
		logic, err := s.logic(ctx)
		switch {
		case err != nil:
			return err
		case logic.Current.Version != site.FirstVersion.String():
			return fmt.Errorf("the logic has become %q", logic.Current.Version)
		case s.pdiChanges.Load() != before || s.eil.Status().PDI != primary.Established:
			return errors.New("the PDI did not stay established")
		}
		s.say("interlocking", "the point has stayed in service, under "+logic.Current.Version)
		return nil
	}
}

func (s *story) preloadAltered(ctx context.Context) error {
	altered, wasm := bytes.Clone(s.next), modules.C()
	altered[bytes.Index(altered, wasm)+len(wasm)/2] ^= 1
	s.say("MDM", "sends "+NextVersion.String()+" with one bit of logic.wasm flipped")
	if _, err := refusal(s.preload(ctx, altered)); err != nil {
		return err
	}
	logic, err := s.logic(ctx)
	if err != nil {
		return err
	}
	if logic.Preload != model.PreloadingAborted || logic.Preloaded.Exists() || !strings.HasPrefix(logic.AbortReason, signing.Altered.String()) {
		return fmt.Errorf("the item is %v, with reason %q", logic.Preload, logic.AbortReason)
	}
	s.say("point", fmt.Sprint(logic.Preload, ": ", logic.AbortReason))
	return nil
}

func (s *story) preloadGood(ctx context.Context) error {
	s.say("MDM", fmt.Sprintf("sends %v as it was signed, %d bytes", NextVersion, len(s.next)))
	if err := s.preload(ctx, s.next); err != nil {
		return err
	}
	logic, err := s.logic(ctx)
	if err != nil {
		return err
	}
	if logic.Activation != model.ReadyForActivation || logic.Preloaded.Version != NextVersion.String() {
		return fmt.Errorf("the item is %v, with %q preloaded", logic.Activation, logic.Preloaded.Version)
	}
	s.say("point", fmt.Sprint(logic.Activation, ": verified, compiled, self-tested and stored"))
	s.say("MDM", "asks for the activation")
	_, err = s.mdm.Activate(ctx, mdm.Options{}, signing.Logic)
	reason, err := refusal(err)
	if err == nil {
		s.say("point", "refused: "+reason)
	}
	return err
}

func (s *story) swap(ctx context.Context) error {
	released := time.Now()
	if err := s.eil.Release(); err != nil {
		return err
	}
	s.say("interlocking", "Cd_Release_PDI_for_Maintenance")
	changes, err := s.mdm.Activate(ctx, mdm.Options{Wait: true}, signing.Logic)
	if err != nil {
		return err
	}
	s.say("MDM", fmt.Sprintf("activated %s in place of %s: the swap took %s, from request to confirmation",
		changes[0].To, changes[0].From, millis(changes[0].Took)))
	if err := s.establish(ctx, abi.Left); err != nil {
		return err
	}
	s.say("interlocking", "the point was out of service for "+millis(time.Since(released)))
	if err := s.showLogic(ctx, NextVersion); err != nil {
		return err
	}
	if err := s.throw(ctx, abi.Right); err != nil {
		return err
	}
	// The MDM's one session has just answered too, and neither would outlive the process.
	if n := s.eil.Diagnostics().Connections; n != 1 {
		return fmt.Errorf("RaSTA has connected %d times", n)
	}
	s.say("point", "never restarted: one RaSTA connection and one OPC UA session throughout")
	return nil
}

func (s *story) establish(ctx context.Context, lying abi.Side) error {
	if err := s.eil.WaitEstablished(ctx); err != nil {
		return err
	}
	if position := s.eil.Status().Position; position != lying.Position() {
		return fmt.Errorf("the point reports %v, but lies %v", position, lying)
	}
	s.say("interlocking", "PDI established over two RaSTA channels; the point lies "+lying.String())
	return nil
}

func (s *story) throw(ctx context.Context, side abi.Side) error {
	s.say("interlocking", fmt.Sprintf("Cd_Move_Point(%v)", side))
	start := time.Now()
	if err := s.eil.Throw(ctx, side); err != nil {
		return err
	}
	s.say("point", fmt.Sprintf("Msg_Point_Position(%v) after %s", s.eil.Status().Position, millis(time.Since(start))))
	return nil
}

func (s *story) showLogic(ctx context.Context, want signing.Version) error {
	logic, err := s.logic(ctx)
	if err != nil {
		return err
	}
	if logic.Current.Version != want.String() {
		return fmt.Errorf("the logic is %q, not %v", logic.Current.Version, want)
	}
	s.say("point", fmt.Sprintf("runs logic %s, signed by %s", logic.Current.Version, strings.Join(logic.Current.Signers, " and ")))
	return nil
}

func (s *story) logic(ctx context.Context) (mdm.ItemStatus, error) {
	status, err := s.mdm.Status(ctx)
	if err != nil {
		return mdm.ItemStatus{}, err
	}
	return status.Items[signing.Logic], status.Fault()
}

func (s *story) preload(ctx context.Context, data []byte) error {
	pkg, err := mdm.NewPackage(data)
	if err != nil {
		return err
	}
	return s.mdm.Preload(ctx, pkg)
}

// refusal returns the reason that the point gave, or an error if the outcome was no refusal.
func refusal(outcome error) (string, error) {
	if r, ok := errors.AsType[*mdm.RefusalError](outcome); ok {
		return r.Reason, nil
	}
	return "", cmp.Or(outcome, errors.New("the point did not refuse"))
}

func millis(d time.Duration) string { return fmt.Sprintf("%.1f ms", d.Seconds()*1000) }
