package demo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/watch/web"
	"example.org/pointhost/host/sci/primary"
	"example.org/pointhost/hw/sim"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

const (
	// maxPress bounds what a button sets off.
	maxPress = 2 * time.Minute
	// dwell is how long a good package is left preloaded, so that people can see that step.
	dwell = 1500 * time.Millisecond
)

// panel is the buttons of the page. It plays the interlocking, the MDM and whatever happens at the track.
type panel struct {
	site  *site.Site
	track *sim.Point
	eil   *interlocking.Interlocking

	offering sync.Mutex
	// minor is that of the last version that the point has taken.
	minor int
}

func (p *panel) press(ctx context.Context, button string) (string, error) {
	// A page that is closed must not leave an update half done.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), maxPress)
	defer cancel()
	switch button {
	case "left":
		return "The interlocking has sent Cd_Move_Point(left).", p.move(abi.Left)
	case "right":
		return "The interlocking has sent Cd_Move_Point(right).", p.move(abi.Right)
	case "obstruct":
		p.track.SetObstructed(true)
		return "A stone lies beside the open blade. Throw the point to see it time out.", nil
	case "trail":
		p.track.Trail()
		return "A train from the wrong leg has forced the blades open.", nil
	case "weld":
		p.track.WeldContact(0)
		return "The contact of this end position is welded. Throw the point: the contradiction lasts until a reset.", nil
	case "weld-contactor":
		p.track.SetContactorWelded(0, true)
		return "A contactor will not open again. Throw the point: the drive enable stops the motor, and the read-back finds the weld.", nil
	case "crank":
		p.track.SetCutOut(0, true)
		return "The crank handle is in, so the point is unable to move.", nil
	case "overload":
		p.track.SetOverloaded(0, true)
		return "The motor protection has tripped. Throw the point to see the movement fail.", nil
	case "reset":
		p.track.PressReset()
		return "The local reset was pressed, so the point boots.", nil
	case "cut-1":
		return "Channel 1 now loses every frame.", p.eil.Cut(1)
	case "cut-2":
		return "Channel 2 now loses every frame.", p.eil.Cut(2)
	case "repair":
		p.track.Repair()
		return "The track is clear, and the wiring and both channels are mended. A point in FALLBACK_MODE also needs its local reset.", errors.Join(p.eil.Restore(1), p.eil.Restore(2))
	case "good":
		return p.offer(ctx, p.update)
	case "altered":
		return p.offer(ctx, p.preloadAltered)
	default:
		return "", web.ErrNoButton
	}
}

func (p *panel) inService() error {
	if p.eil.Status().PDI != primary.Established {
		return errors.New("the interlocking has no PDI connection to the point now")
	}
	return nil
}

func (p *panel) move(side abi.Side) error {
	if err := p.inService(); err != nil {
		return err
	}
	return p.eil.Move(side)
}

// release is the next version of the logic.
type release struct {
	version  signing.Version
	language string
	wasm     []byte
	signed   []byte
}

// offer connects as the MDM, with a package of the module that the point is not running.
func (p *panel) offer(ctx context.Context, send func(context.Context, *mdm.Point, release) (string, error)) (string, error) {
	if !p.offering.TryLock() {
		return "", errors.New("the MDM is still busy with the last package")
	}
	defer p.offering.Unlock()
	r := release{version: signing.Version(fmt.Sprintf("1.%d.0", p.minor+1)), language: "C", wasm: modules.C()}
	if p.minor%2 == 1 {
		r.language, r.wasm = "Go", modules.Reference()
	}
	cfg, err := mdm.LoadConfig(p.site.Dir)
	if err != nil {
		return "", err
	}
	if r.signed, err = p.site.Keys.Pack(signing.Logic, r.version, r.wasm); err != nil {
		return "", err
	}
	point, err := mdm.Connect(ctx, cfg)
	if err != nil {
		return "", err
	}
	defer point.Close()
	return send(ctx, point, r)
}

func (p *panel) preloadAltered(ctx context.Context, point *mdm.Point, r release) (string, error) {
	r.signed[bytes.Index(r.signed, r.wasm)+len(r.wasm)/2] ^= 1
	reason, err := refusal(point.Preload(ctx, mdm.Package{Item: signing.Logic, Data: r.signed}))
	return fmt.Sprintf("The point has refused %v, in which one bit was flipped (%s).", r.version, reason), err
}

func (p *panel) update(ctx context.Context, point *mdm.Point, r release) (string, error) {
	pkg, err := mdm.NewPackage(r.signed)
	if err == nil {
		err = point.Preload(ctx, pkg)
	}
	if err != nil {
		return "", err
	}
	time.Sleep(dwell)
	if err = p.inService(); err == nil {
		err = p.eil.Release()
	}
	if err != nil {
		return "", fmt.Errorf("%v stays preloaded: %w", r.version, err)
	}
	changes, err := point.Activate(ctx, mdm.Options{Wait: true}, signing.Logic)
	if p.minor += len(changes); err != nil {
		return "", err
	}
	return fmt.Sprintf("Logic %v, written in %s, has replaced %s in %s, with no restart.", r.version, r.language, changes[0].From, millis(changes[0].Took)), nil
}
