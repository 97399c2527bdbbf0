package experiment

import "errors"

// Record writes the first run to a bag.
func (c Campaign) Record(string, *Trace) (Run, error) {
	return Run{}, errors.New("-o: this build cannot record runs")
}
