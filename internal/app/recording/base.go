package recording

import (
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// findBase sets r.base for the states of r.state. It gives the bridge the recording's transforms until they
// join the base frame to the states' child frame, and takes the two to be fixed to each other.
func (r *Recording) findBase(bridge *wire.Bridge) (err error) {
	progress := r.progress
	r.progress = nil // it would hear of these passes
	defer func() { r.progress = progress }()
	var final bool
	r.base, final, err = bridge.BaseOf(r.state.frame, r.state.body, 0)
	for _, input := range []Input{StaticTransforms, Transforms} {
		if final {
			break
		}
		var transforms msgs.TFMessage
		topic, found := r.inputTopic(input, &transforms, nil)
		if !found {
			continue
		}
		for m, fault := range r.bag.Messages(func(t bag.Topic) bool { return t == topic }) {
			if fault != nil {
				return fault
			}
			if msgs.Unmarshal(m.Data, &transforms) != nil {
				continue
			}
			_ = bridge.Transforms(&transforms, input == StaticTransforms) // a replay reports those that are refused
			if r.base, final, err = bridge.BaseOf(r.state.frame, r.state.body, 0); final {
				break
			}
		}
	}
	return err
}
