package flight

import "time"

// StreamRate is the rate, in Hz, at which ArduPilot is asked to send its state. Under leastRate it is asked again.
const (
	StreamRate = 40
	leastRate  = 25
)

// StreamCure is for a status that tells of missing states.
const StreamCure = "ArduPilot sends its position only once it has an estimate, and only if mavros/set_message_interval " +
	"has asked for it, or SRn_POSITION and SRn_EXTRA1 (from 4.7 on, MAVn_) of its port are set, to 40"

// Stream tells when ArduPilot must be asked for its state. It goes by the rate that comes, since a reboot
// or a ground station undoes a request, and a request would slow a stream that was set up to be faster.
type Stream struct {
	// Refused says that the last request failed, perhaps only in part.
	Refused bool

	begun bool
	since time.Duration
	count int
}

// NeedsAsking takes the autopilot's last report and the count of all states so far, about once a second.
func (s *Stream) NeedsAsking(r Report, now time.Duration, count int) bool {
	slow := s.begun && (count == 0 || float64(count-s.count) < leastRate*(now-s.since).Seconds())
	s.begun, s.since, s.count = true, now, count
	return r.Firmware == ArduPilot && r.Connected && (slow || s.Refused)
}
