package flight_test

import (
	"testing"
	"time"

	"github.com/nrto-go/nrto/internal/core/flight"
)

func TestArduPilotIsAskedWhileItsStatesAreTooFew(t *testing.T) {
	arduPilot := flight.Report{Firmware: flight.ArduPilot, Connected: true}
	var stream flight.Stream
	var count int
	for second, c := range []struct {
		what          string
		report        flight.Report
		states        int
		refused, asks bool
	}{
		{"no rate is known yet", arduPilot, 0, false, false},
		{"none come", arduPilot, 0, false, true},
		{"they come, but the attitude may not", arduPilot, 40, true, true},
		{"they come", arduPilot, 40, false, false},
		{"a ground station has slowed them", arduPilot, 4, false, true},
		{"it reboots", flight.Report{Firmware: flight.ArduPilot}, 0, false, false},
		{"it is back", arduPilot, 0, false, true},
		{"it is a PX4", flight.Report{Firmware: flight.PX4, Connected: true}, 0, false, false},
	} {
		count, stream.Refused = count+c.states, c.refused
		if got := stream.NeedsAsking(c.report, time.Hour+time.Duration(second)*time.Second, count); got != c.asks {
			t.Errorf("when %s, asking is %t", c.what, got)
		}
	}
}
