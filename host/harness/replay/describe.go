package replay

import (
	"fmt"
	"strings"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/journal"
)

// DescribeInput gives the event of a step and the inputs that matter to its point, in the words of scenario files.
func DescribeInput(s *journal.Step) string {
	in, point := &s.Input, &s.Logic.Point
	event := in.Event.String()
	if in.Event == abi.EventMove {
		event = "command " + in.Command.String()
	}
	var detect []string
	for _, d := range in.Detect[:point.Machines] {
		detect = append(detect, scenario.DetectionText(point)(d))
	}
	text := fmt.Sprintf("%s; pdi %v; detect %v", event, in.PDI, detect)
	if point.Interface == abi.FourWire {
		text += fmt.Sprint("; settled ", in.Settled[:point.Machines])
	}
	if point.AbilityToMove {
		text += fmt.Sprint("; able ", in.Able[:point.Machines], "; internal_able ", in.InternalAble)
	}
	return text
}

// DescribeOutput gives the drives and the telegrams of a step.
func DescribeOutput(s *journal.Step) string {
	return fmt.Sprintf("drive %v; sent %s", s.Output.Drive[:s.Logic.Point.Machines], describeReports(&s.Output))
}

func describeReports(out *abi.Output) string {
	var reports []string
	for _, r := range out.Sent() {
		reports = append(reports, r.String())
	}
	return "[" + strings.Join(reports, ", ") + "]"
}

func describeTimer(expiry, now time.Duration) string {
	if expiry == 0 {
		return "stopped"
	}
	return fmt.Sprint((expiry - now).Round(time.Millisecond), " left")
}

func describeError(err error) string {
	if err == nil {
		return ""
	}
	return ": " + err.Error()
}
