package tester

import (
	"encoding/xml"
	"fmt"
	"time"
)

type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Skipped  int    `xml:"skipped,attr"`
	Time     string `xml:"time,attr"`
}

type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suite junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name       string           `xml:"name,attr"`
	Class      string           `xml:"classname,attr"`
	File       string           `xml:"file,attr"`
	Line       int              `xml:"line,attr"`
	Time       string           `xml:"time,attr"`
	Properties *junitProperties `xml:"properties"`
	Failure    *junitNote       `xml:"failure"`
	Skipped    *junitNote       `xml:"skipped"`
}

type junitProperties struct {
	List []junitProperty `xml:"property"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

type junitNote struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// JUnit returns the report as JUnit XML, with one test case for each scenario.
func (r *Report) JUnit() ([]byte, error) {
	var suite junitSuite
	var total time.Duration
	for i := range r.Cases {
		suite.Cases = append(suite.Cases, r.Cases[i].junit())
		total += r.Cases[i].Took
	}
	suite.junitCounts = junitCounts{Name: r.Module, Tests: len(r.Cases), Failures: r.Count(Failed), Skipped: r.Count(Skipped), Time: seconds(total)}
	text, err := xml.MarshalIndent(junitReport{junitCounts: suite.junitCounts, Suite: suite}, "", "  ")
	return fmt.Appendf(nil, "%s%s\n", xml.Header, text), err
}

func (c *Case) junit() junitCase {
	s := c.Scenario
	j := junitCase{Name: s.Name, Class: s.File, File: s.File, Line: s.Line, Time: seconds(c.Took)}
	if len(s.Covers) > 0 {
		j.Properties = new(junitProperties)
	}
	for _, id := range s.Covers {
		j.Properties.List = append(j.Properties.List, junitProperty{"covers", id})
	}
	switch c.Verdict {
	case Passed:
	case Failed:
		j.Failure = &junitNote{c.Failure.Error(), c.Details()}
	case Skipped:
		j.Skipped = &junitNote{Message: "needs " + c.Missing.String()}
	}
	return j
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.3f", d.Seconds()) }
