package plan

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/pointctl/internal/tester"
	"example.org/pointhost/host/harness/explore"
	"example.org/pointhost/signing"
)

// notCompared stands beside the verdicts of "pointctl diff".
const notCompared = "not compared"

// Comparison is the answer of "pointctl diff" for an active and a new logic on one configuration.
type Comparison struct {
	// Number counts the comparisons of a plan from 1.
	Number  int    `json:"number"`
	Verdict string `json:"verdict"`
	// Reason says what differs, why nothing was compared, or how far the verdict goes.
	Reason string `json:"reason,omitempty"`
	// Scenario passes on the active logic and fails on the new one.
	Scenario string `json:"scenario,omitempty"`
}

type question struct {
	active, next signing.Digest
	point        abi.Config
}

// comparer answers each question once.
type comparer struct {
	progress *tester.Progress
	answers  map[question]*Comparison
	done     []*Comparison
}

// compare takes two packages.
func (c *comparer) compare(ctx context.Context, active, next []byte, point abi.Config) *Comparison {
	q := question{payloadOf(active), payloadOf(next), point}
	if known := c.answers[q]; known != nil {
		return known
	}
	answer := &Comparison{Number: len(c.done) + 1}
	switch {
	case active == nil:
		answer.Verdict, answer.Reason = notCompared, "the active logic cannot be read"
	case q.active == q.next:
		answer.Verdict, answer.Reason = "alike", "the module is the same"
	default:
		if err := c.diff(ctx, active, next, point, answer); err != nil {
			answer.Verdict, answer.Reason = notCompared, err.Error()
		}
	}
	if c.answers == nil {
		c.answers = map[question]*Comparison{}
	}
	c.answers[q], c.done = answer, append(c.done, answer)
	return answer
}

// payloadOf returns the zero digest for what is no package.
func payloadOf(data []byte) signing.Digest {
	pkg, err := signing.Read(data)
	if err != nil {
		return signing.Digest{}
	}
	contents, _ := pkg.Unverified()
	return contents.Manifest.Payload
}

// diff gives the command's code the files that a user would give it, so that the two cannot disagree.
func (c *comparer) diff(ctx context.Context, active, next []byte, point abi.Config, answer *Comparison) (err error) {
	folder, err := os.MkdirTemp("", "pointctl-plan")
	if err != nil {
		return err
	}
	defer func() {
		if err = errors.Join(err, os.RemoveAll(folder)); err != nil {
			err = errors.New(strings.ReplaceAll(err.Error(), folder+string(filepath.Separator), ""))
		}
	}()
	for name, data := range map[string][]byte{"active.tar": active, "new.tar": next, "point.yaml": pointSection(&point)} {
		if err := os.WriteFile(filepath.Join(folder, name), data, 0o600); err != nil {
			return err
		}
	}
	searches, err := tester.Scope{Config: filepath.Join(folder, "point.yaml"), Machines: 1, MaxStates: explore.DefaultMaxStates}.Plan()
	if err != nil {
		return err
	}
	var modules []*tester.Module
	for _, name := range []string{"active.tar", "new.tar"} {
		m, err := tester.Open(ctx, filepath.Join(folder, name), nil)
		if err != nil {
			return err
		}
		defer m.Close()
		modules = append(modules, m)
	}
	survey, err := searches.Run(ctx, c.progress, modules...)
	if err != nil {
		return err
	}
	return answer.take(survey)
}

func (c *Comparison) take(survey *tester.Survey) error {
	var text bytes.Buffer
	var report struct {
		Verdict string
		Reduced int
		Finding struct{ Reason, Scenario string }
	}
	if err := survey.WriteJSON(&text); err != nil {
		return err
	}
	err := json.Unmarshal(text.Bytes(), &report)
	c.Verdict, c.Reason, c.Scenario = report.Verdict, report.Finding.Reason, report.Finding.Scenario
	if c.Reason == "" && report.Reduced > 0 {
		c.Reason = "on reduced inputs; 'pointctl diff --full' explores all"
	}
	return err
}

func pointSection(p *abi.Config) []byte {
	text := fmt.Appendf(nil, "point:\n  interface: %v\n  max_operation_time: %dms\n  redrive: %v\n  common_drive: %v\n"+
		"  unintended_position: %v\n  ability_to_move: %v\n  machines:\n",
		p.Interface, p.MaxOperationMillis, p.Redrive, p.CommonDrive, p.UnintendedPosition, p.AbilityToMove)
	for i := range p.Machines {
		text = fmt.Appendf(text, "    - {drive: %v, crucial: %v}\n", p.Driven[i], p.Crucial[i])
	}
	return text
}
