//go:build ros

package params

import (
	"errors"
	"slices"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

// ServeFixed has e answer the parameter services of a node whose parameters cannot change. Each
// declaration's Default is its value.
func ServeFixed(e *rcl.Executor, declared []controller.Parameter) error {
	refusal := resultOf(errors.New("this node's parameters are read-only; give them when it starts"))
	return table(declared).serve(e,
		func(request *names, _ error) cdr.Value {
			return new(values(each(declared, request, func(p controller.Parameter) value { return valueOf(p.Default) })))
		},
		func(request *parameters, _ error) cdr.Value {
			return new(results(slices.Repeat([]result{refusal}, min(len(*request), maxChanges))))
		},
		func(*parameters, error) cdr.Value { return new(refusal) })
}
