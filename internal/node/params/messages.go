//go:build ros

package params

import (
	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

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

// The least that each structure takes on the wire.
const (
	minStringSize = 4
	minValueSize  = 42
	minResultSize = 5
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

func (m *value) Fields(c *cdr.Codec) {
	c.Uint8(&m.kind)
	c.Bool(&m.boolean)
	c.Int64(&m.integer)
	c.Float64(&m.double)
	c.String(&m.text)
	c.Bytes(&m.bytes)
	cdr.Each(c, &m.booleans, 1, (*cdr.Codec).Bool)
	cdr.Each(c, &m.integers, 8, (*cdr.Codec).Int64)
	c.Float64s(&m.doubles)
	(*names)(&m.texts).Fields(c)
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

func (m *parameter) Fields(c *cdr.Codec) {
	c.String(&m.name)
	m.value.Fields(c)
}

// descriptor is rcl_interfaces/msg/ParameterDescriptor.
type descriptor struct {
	name                     string
	kind                     uint8
	description, constraints string
	readOnly                 bool
	doubleRange              [][3]float64 // at most one: from, to, step
	integerRange             [][3]int64
}

func (m *descriptor) Fields(c *cdr.Codec) {
	c.String(&m.name)
	c.Uint8(&m.kind)
	c.String(&m.description)
	c.String(&m.constraints)
	c.Bool(&m.readOnly)
	c.Bool(new(bool)) // dynamic_typing
	cdr.Each(c, &m.doubleRange, 24, func(c *cdr.Codec, r *[3]float64) { c.Float64Array(r[:]) })
	cdr.Each(c, &m.integerRange, 24, func(c *cdr.Codec, r *[3]int64) {
		for i := range r {
			c.Int64(&r[i])
		}
	})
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

func (m *result) Fields(c *cdr.Codec) {
	c.Bool(&m.successful)
	c.String(&m.reason)
}

// event is rcl_interfaces/msg/ParameterEvent.
type event struct {
	stamp             msgs.Time
	node              string
	declared, changed parameters
}

func (*event) TypeName() string { return "rcl_interfaces/msg/ParameterEvent" }

func (m *event) Fields(c *cdr.Codec) {
	m.stamp.Fields(c)
	c.String(&m.node)
	m.declared.Fields(c)
	m.changed.Fields(c)
	new(parameters).Fields(c) // deleted
}

// listRequest and listResponse are those of rcl_interfaces/srv/ListParameters.
type (
	listRequest struct {
		prefixes names
		depth    uint64
	}
	listResponse struct{ names, prefixes names }
)

func (m *listRequest) Fields(c *cdr.Codec) {
	m.prefixes.Fields(c)
	c.Uint64(&m.depth)
}

func (m *listResponse) Fields(c *cdr.Codec) {
	m.names.Fields(c)
	m.prefixes.Fields(c)
}

// Every other request and response is one sequence.
type (
	names       []string
	kinds       []uint8
	values      []value
	parameters  []parameter
	descriptors []descriptor
	results     []result
)

func (m *names) Fields(c *cdr.Codec) {
	cdr.Each(c, (*[]string)(m), minStringSize, (*cdr.Codec).String)
}
func (m *kinds) Fields(c *cdr.Codec)       { c.Bytes((*[]byte)(m)) }
func (m *values) Fields(c *cdr.Codec)      { cdr.Sequence(c, (*[]value)(m), minValueSize) }
func (m *parameters) Fields(c *cdr.Codec)  { cdr.Sequence(c, (*[]parameter)(m), minValueSize) }
func (m *descriptors) Fields(c *cdr.Codec) { cdr.Sequence(c, (*[]descriptor)(m), minStringSize) }
func (m *results) Fields(c *cdr.Codec)     { cdr.Sequence(c, (*[]result)(m), minResultSize) }
