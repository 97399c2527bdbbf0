//go:build ros

package params

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

const (
	eventDepth = 1000 // ROS's figure
	// maxChanges bounds one request. A dump that is loaded back holds each parameter once.
	maxChanges = 1000
)

// Owner holds the settings. Only the server may change them.
type Owner interface {
	Settings() controller.Settings
	// Configure puts valid settings in force, or refuses and changes nothing.
	Configure(controller.Settings) error
	// Now returns the ROS time.
	Now() time.Duration
}

type server struct {
	owner  Owner
	node   string
	log    *rosio.Log
	events *rosio.Publisher[*event]
}

// Serve has e answer the parameter services, and announces every parameter on /parameter_events.
func Serve(n *rcl.Node, e *rcl.Executor, log *rosio.Log, owner Owner) error {
	events, err := rosio.Advertise[*event](n, "/parameter_events", rcl.QoS{Depth: eventDepth})
	if err != nil {
		return err
	}
	s := &server{owner, n.Name(), log, events}
	t := table{controller.Parameters(), func(p controller.Parameter) any { return p.Value(owner.Settings()) }, s.apply}
	var declared []parameter
	for _, p := range t.declared {
		declared = append(declared, parameter{p.Name, valueOf(t.valueOf(p))})
	}
	return errors.Join(t.serve(e), s.announce(&event{declared: declared}))
}

// ServeFixed has e answer the parameter services of a node whose parameters cannot change. Each
// declaration's Default is its value.
func ServeFixed(e *rcl.Executor, declared []controller.Parameter) error {
	refusal := errors.New("this node's parameters are read-only; give them when it starts")
	return table{declared, func(p controller.Parameter) any { return p.Default }, func([]parameter) error { return refusal }}.serve(e)
}

// table is a node's parameters. apply makes all of some changes, or none.
type table struct {
	declared []controller.Parameter
	valueOf  func(controller.Parameter) any
	apply    func([]parameter) error
}

// serve has e answer the six services.
func (t table) serve(e *rcl.Executor) error {
	const srv = "rcl_interfaces/srv/"
	return errors.Join(
		rosio.Serve(e, "~/list_parameters", srv+"ListParameters", t.list),
		rosio.Serve(e, "~/describe_parameters", srv+"DescribeParameters", each(t, descriptorOf)),
		rosio.Serve(e, "~/get_parameter_types", srv+"GetParameterTypes", each(t, func(p controller.Parameter) uint8 { return valueOf(p.Default).kind })),
		rosio.Serve(e, "~/get_parameters", srv+"GetParameters", each(t, t.get)),
		rosio.Serve(e, "~/set_parameters", srv+"SetParameters", t.set),
		rosio.Serve(e, "~/set_parameters_atomically", srv+"SetParametersAtomically", t.setAtomically),
	)
}

func (s *server) announce(e *event) error {
	e.stamp, e.node = msgs.TimeAt(int64(s.owner.Now())), s.node
	return s.events.Send(e)
}

// list follows rclcpp: depth counts the name's parts below a prefix, and 0 is any depth.
func (t table) list(request *listRequest, _ error) cdr.Value {
	shallow := func(name string) bool {
		return request.depth == 0 || uint64(strings.Count(name, ".")) < request.depth
	}
	var response listResponse
	for _, p := range t.declared {
		selects := func(prefix string) bool {
			rest, below := strings.CutPrefix(p.Name, prefix+".")
			return p.Name == prefix || below && shallow(rest)
		}
		if everything := len(request.prefixes) == 0; everything && shallow(p.Name) || slices.ContainsFunc(request.prefixes, selects) {
			response.names = append(response.names, p.Name)
			if dot := strings.LastIndex(p.Name, "."); dot >= 0 && !slices.Contains(response.prefixes, p.Name[:dot]) {
				response.prefixes = append(response.prefixes, p.Name[:dot])
			}
		}
	}
	return &response
}

// each returns a service that answers for every name in turn. An unknown name gets a declaration
// without a default, whose type is "not set".
func each[T any](t table, answer func(controller.Parameter) T) func(*[]string, error) cdr.Value {
	return func(names *[]string, _ error) cdr.Value {
		answers := make([]T, len(*names))
		for i, name := range *names {
			p := controller.Parameter{Name: name}
			if at := slices.IndexFunc(t.declared, func(p controller.Parameter) bool { return p.Name == name }); at >= 0 {
				p = t.declared[at]
			}
			answers[i] = answer(p)
		}
		return &answers
	}
}

func descriptorOf(p controller.Parameter) descriptor {
	d := descriptor{name: p.Name, kind: valueOf(p.Default).kind, description: p.Description, readOnly: p.ReadOnly}
	if p.Unit != "" {
		d.description += " Unit: " + p.Unit + "."
	}
	switch {
	case p.Choices != nil:
		d.constraints = "one of " + strings.Join(p.Choices, ", ")
	case p.Min == p.Max:
	case d.kind == typeDouble:
		d.doubleRange = [][3]float64{{p.Min, p.Max, 0}}
	case d.kind == typeInteger:
		d.integerRange = [][3]int64{{int64(p.Min), int64(p.Max), 1}}
	default:
		d.constraints = fmt.Sprintf("each from %g to %g", p.Min, p.Max)
	}
	return d
}

func (t table) get(p controller.Parameter) value {
	if p.Default == nil {
		return valueOf(nil)
	}
	return valueOf(t.valueOf(p))
}

func (t table) setAtomically(request *[]parameter, err error) cdr.Value {
	if err == nil {
		err = t.apply(*request)
	}
	return new(resultOf(err))
}

// set judges each change alone, but first tries them together: a loaded file may hold values that
// are valid only with each other, such as dt and control_rate.
func (t table) set(request *[]parameter, err error) cdr.Value {
	if err != nil {
		return &[]result{resultOf(err)}
	}
	changes := *request
	err = t.apply(changes)
	answers := slices.Repeat([]result{resultOf(err)}, len(changes))
	if err == nil || len(changes) > maxChanges {
		return &answers
	}
	// The second pass admits a change that needed a later one.
	for range 2 {
		for i := range changes {
			if !answers[i].successful {
				answers[i] = resultOf(t.apply(changes[i : i+1]))
			}
		}
	}
	return &answers
}

// apply makes all the changes or none, and announces the values that differ from before.
func (s *server) apply(changes []parameter) error {
	if len(changes) > maxChanges {
		return fmt.Errorf("%d changes in one request are over the limit of %d", len(changes), maxChanges)
	}
	byName := make(map[string]any, len(changes))
	for _, c := range changes {
		byName[c.name] = c.value.plain()
	}
	old := s.owner.Settings()
	next, err := old.With(byName)
	if err != nil {
		return err
	}
	var changed []parameter
	for _, p := range controller.Parameters() {
		if !reflect.DeepEqual(p.Value(old), p.Value(next)) {
			changed = append(changed, parameter{p.Name, valueOf(p.Value(next))})
		}
	}
	if changed == nil {
		return nil
	}
	if err := s.owner.Configure(next); err != nil {
		return err
	}
	for _, c := range changed {
		s.log.Printf(rcl.Info, "%s is now %v", c.name, c.value.plain())
	}
	if err := s.announce(&event{changed: changed}); err != nil {
		s.log.Throttled("parameter event", rcl.Warn, "%v", err)
	}
	return nil
}
