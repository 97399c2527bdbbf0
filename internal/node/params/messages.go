//go:build ros

package params

import "github.com/nrto-go/nrto/internal/format/msgs"

// The types of rcl_interfaces/msg/ParameterType.
const (
	typeNotSet uint8 = iota
	typeBool
	typeInteger
	typeDouble
	typeString
	typeBytes
	typeBools
	typeIntegers
	typeDoubles
	typeStrings
)

// value is rcl_interfaces/msg/ParameterValue.
type value struct {
	kind     uint8
	boolean  bool
	integer  int64
	double   float64
	text     string
	bytes    []byte
	booleans []bool
	integers []int64
	doubles  []float64
	texts    []string
}

// valueOf wraps a setting. Anything else, nil included, is not set.
func valueOf(setting any) value {
	switch v := setting.(type) {
	case bool:
		return value{kind: typeBool, boolean: v}
	case int:
		return value{kind: typeInteger, integer: int64(v)}
	case float64:
		return value{kind: typeDouble, double: v}
	case string:
		return value{kind: typeString, text: v}
	case []float64:
		return value{kind: typeDoubles, doubles: v}
	}
	return value{kind: typeNotSet}
}

// plain returns the field that the type selects, or nil.
func (m *value) plain() any {
	byType := []any{nil, m.boolean, m.integer, m.double, m.text, m.bytes, m.booleans, m.integers, m.doubles, m.texts}
	if m.kind > typeStrings {
		return nil
	}
	return byType[m.kind]
}

// parameter is rcl_interfaces/msg/Parameter.
type parameter struct {
	name  string
	value value
}

// descriptor is rcl_interfaces/msg/ParameterDescriptor.
type descriptor struct {
	name                     string
	kind                     uint8
	description, constraints string
	readOnly                 bool
	_                        [0]bool      // dynamic_typing
	doubleRange              [][3]float64 // at most one: from, to, step
	integerRange             [][3]int64
}

// result is rcl_interfaces/msg/SetParametersResult.
type result struct {
	successful bool
	reason     string
}

func resultOf(err error) result {
	if err != nil {
		return result{reason: err.Error()}
	}
	return result{successful: true}
}

// event is rcl_interfaces/msg/ParameterEvent.
type event struct {
	stamp             msgs.Time
	node              string
	declared, changed []parameter
	_                 [0]uint32 // the number of those deleted
}

func (*event) TypeName() string { return "rcl_interfaces/msg/ParameterEvent" }

// listRequest and listResponse are those of rcl_interfaces/srv/ListParameters. Every other is one sequence.
type (
	listRequest struct {
		prefixes []string
		depth    uint64
	}
	listResponse struct{ names, prefixes []string }
)
