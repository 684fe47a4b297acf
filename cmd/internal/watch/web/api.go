package web

import (
	"example.org/pointhost/cmd/internal/watch"
	"example.org/pointhost/cmd/internal/watch/report"
)

// detail and summary are the JSON of the page, as assets/types.js describes it. Nothing else may rely on it.
type detail struct {
	Point   watch.Point   `json:"point"`
	History watch.History `json:"history"`
}

type summary struct {
	Demo bool  `json:"demo"`
	Rows []row `json:"rows"`
}

// row is a line of the fleet table. It is much smaller than a point, of which there may be thousands.
type row struct {
	Name    string `json:"name"`
	Data    string `json:"data"`
	Urgency int    `json:"urgency"`
	Note    string `json:"note,omitempty"`
	// Cells is absent unless the data is live.
	Cells    map[string]string `json:"cells,omitempty"`
	LastTurn *watch.Turn       `json:"last_turn,omitempty"`
}

func summarise(points []watch.Point, demo bool) summary {
	s := summary{Demo: demo, Rows: make([]row, len(points))}
	for i, p := range points {
		s.Rows[i] = row{p.Name, p.Freshness(), p.Urgency(), report.Note(&p), report.Cells(&p), p.LastTurn}
	}
	return s
}
