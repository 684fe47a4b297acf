package mdm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

const (
	// The default and the largest Con_tmax_DataTransmission (Eu.Doc.120, 4.1.1).
	defaultTransmission = 300 * time.Second
	maxTransmission     = 1800 * time.Second

	transmissionKey = "smi.max_transmission_time"

	// A transfer has found the link's rate after this time and this many blocks.
	settleTime   = 15 * time.Second
	settleBlocks = 9
	// hopeless is by how much a transfer must overrun the timer to be given up. Below that the link may yet recover.
	hopeless = 1.25
)

// ErrTooSlow means that a transfer was given up because the point's timer would have ended it.
var ErrTooSlow = errors.New("the package cannot arrive in time")

// gauge turns the bytes of a transfer into [Progress].
type gauge struct {
	progress Progress
	meter    *uaclient.Meter
}

func newGauge(p Progress) *gauge { return &gauge{p, uaclient.NewMeter()} }

func (g *gauge) reach(bytes int64) Progress {
	g.meter.Reach(bytes)
	p := &g.progress
	p.Sent, p.Total, p.Rate = bytes, max(p.Total, bytes), g.meter.Rate()
	p.Left = timeFor(p.Total-p.Sent, p.Rate)
	return *p
}

func timeFor(bytes int64, rate float64) time.Duration {
	return time.Duration(float64(bytes) / max(rate, 1) * float64(time.Second))
}

// forecast tells whether an upload will fit Con_tmax_DataTransmission.
type forecast struct {
	limit  time.Duration // 0 if the point does not tell
	start  time.Time
	blocks int
	best   float64 // a stall is no reason to give up, so the best rate counts
	warned bool
}

// judge returns a warning, once, if the upload looks too slow, and an error if it plainly is.
func (f *forecast) judge(p Progress) (warning string, err error) {
	elapsed := time.Since(f.start)
	if f.blocks++; f.blocks < settleBlocks || elapsed < settleTime || p.Sent == p.Total {
		return "", nil
	}
	f.best = max(f.best, p.Rate)
	need, limit := elapsed+timeFor(p.Total-p.Sent, f.best), f.limit
	allows := fmt.Sprint("the point allows ", limit)
	if limit == 0 {
		limit, allows = defaultTransmission, fmt.Sprint("a point allows ", defaultTransmission, " by default")
	}
	if need <= limit {
		return "", nil
	}
	// The key goes in steps of a minute, and also covers the verification.
	advice := fmt.Sprintf("raise %s to %.0fm or more", transmissionKey, min((need+need/10).Truncate(time.Minute)+time.Minute, maxTransmission).Minutes())
	if need > maxTransmission {
		advice = fmt.Sprintf("%s can be raised to %.0fm only, so this needs a faster link or a smaller package", transmissionKey, maxTransmission.Minutes())
	}
	text := fmt.Sprintf("%s at %s take about %v, and %s; %s", sizeText(p.Total), rateText(f.best), need.Round(time.Second), allows, advice)
	switch {
	case f.limit > 0 && need.Seconds() > hopeless*limit.Seconds():
		return "", fmt.Errorf("%v: %w: %s", p.Item, ErrTooSlow, text)
	case f.warned:
		return "", nil
	default:
		f.warned = true
		return text, nil
	}
}

// encode returns the smallest form of a package that the point takes.
func (p *Point) encode(pkg Package) []byte {
	if !p.takesGzip || pkg.gzip == nil {
		return pkg.Data
	}
	if packed := pkg.gzip(); len(packed) < len(pkg.Data) {
		return packed
	}
	return pkg.Data
}

// send writes a package to the item's PreloadFile.
func (p *Point) send(ctx context.Context, item signing.Item, data []byte) error {
	ctx, giveUp := context.WithCancelCause(ctx)
	defer giveUp(nil)
	// Open goes out with this call, which the point ignores if it is in DATA_UPDATE already.
	begun := p.start(model.StartAsyncPreload)
	file := []model.Name{nameOf(item), model.PreloadFile}
	g := newGauge(Progress{Step: Sending, Item: item, Total: int64(len(data))})
	f := forecast{limit: p.maxTransmission[item], start: time.Now()}
	err := p.client.Upload(ctx, node(file...), bytes.NewReader(data), func(sent int64) {
		progress := g.reach(sent)
		p.report(progress)
		if warning, err := f.judge(progress); err != nil {
			giveUp(err)
		} else if warning != "" {
			p.report(Progress{Step: TooSlow, Item: item, Note: warning})
		}
	})
	if refusal := begun(ctx); err != nil && errors.As(refusal, new(*RefusalError)) {
		return refusal
	}
	return explain(err, file...)
}

// fetch downloads a file of at most limit bytes, and starts again if the link is cut.
func (p *Point) fetch(ctx context.Context, file *ua.NodeID, limit int) ([]byte, error) {
	var to download
	err := p.persist(ctx, func() error {
		size, err := uaclient.ReadAs[uint64](ctx, p.client, uaclient.Below(file, "Size"))
		if err != nil {
			return err
		}
		to = download{point: p, limit: limit, gauge: newGauge(Progress{Step: Fetching, Total: int64(min(size, uint64(limit)))})}
		_, err = p.client.Download(ctx, file, &to)
		return err
	})
	return to.data, err
}

type download struct {
	point *Point
	gauge *gauge
	data  []byte
	limit int
}

func (d *download) Write(b []byte) (int, error) {
	if len(d.data)+len(b) > d.limit {
		return 0, fmt.Errorf("the file is larger than the limit of %d MiB", d.limit>>20)
	}
	d.data = append(d.data, b...)
	d.point.report(d.gauge.reach(int64(len(d.data))))
	return len(b), nil
}
