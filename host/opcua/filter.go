package opcua

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/internal/codec"
)

// eventFilter is a compiled EventFilter (OPC 10000-4, 7.22.3).
type eventFilter struct {
	fields  []selector
	accepts func(*event) bool
	size    int64 // in memory
}

// selector picks a field of the events of one type. The zero value picks null.
type selector struct {
	typ  *node
	name Name
}

func (s selector) of(e *event) any {
	if s.typ == nil || !e.is(s.typ) {
		return nil
	}
	return e.field(s.name)
}

// compileSelector lets a field that none of our events has read as null, since generic clients ask for those of alarms.
func (s *Space) compileSelector(operand *ua.SimpleAttributeOperand) selector {
	if len(operand.BrowsePath) != 1 || operand.AttributeID != ua.AttributeIDValue || operand.IndexRange != "" {
		return selector{}
	}
	return selector{s.find(cmp.Or(idOf(operand.TypeDefinitionID), standard(id.BaseEventType))), nameOf(operand.BrowsePath[0])}
}

// compileFilter returns details for the client if it refuses the where clause.
func (s *Space) compileFilter(notifier *node, given *ua.ExtensionObject) (f eventFilter, details *ua.ExtensionObject, _ ua.StatusCode) {
	filter, ok := given.Value.(*ua.EventFilter)
	if !ok || len(filter.SelectClauses) == 0 || len(filter.SelectClauses) > maxSelectClauses {
		return f, nil, ua.StatusBadEventFilterInvalid
	}
	for _, clause := range filter.SelectClauses {
		f.fields = append(f.fields, s.compileSelector(clause))
	}
	elements, operands := filter.WhereClause.Elements, 0
	for _, element := range elements {
		operands += max(len(element.FilterOperands), 1)
	}
	if operands > maxWhereOperands {
		return f, nil, ua.StatusBadMonitoredItemFilterUnsupported
	}
	where, result, failed := make([]condition, len(elements)), new(ua.ContentFilterResult), false
	for i := range elements {
		var status ua.StatusCode
		where[i], status = s.compileElement(elements, i)
		result.ElementResults = append(result.ElementResults, &ua.ContentFilterElementResult{StatusCode: status})
		failed = failed || status != ua.StatusOK
	}
	if failed {
		return f, ua.NewExtensionObject(&ua.EventFilterResult{WhereClauseResult: result}), ua.StatusBadEventFilterInvalid
	}
	texts, err := codec.Size(filter)
	if err != nil {
		return f, nil, ua.StatusBadEventFilterInvalid
	}
	f.size = texts + int64(len(f.fields))*selectorSize + whereSize
	f.accepts = func(e *event) bool {
		return (notifier.id == standard(id.Server) || e.source.is(notifier)) && evaluate(where, e)
	}
	return f, nil, ua.StatusOK
}

// condition gives an operand or element its value for an event: nil, a bool, a float64, a string or a nodeID.
// It may use the results of the elements after its own.
type condition func(e *event, results []any) any

// evaluate works backwards, so that each element is computed once however often it is referred to.
func evaluate(where []condition, e *event) bool {
	if len(where) == 0 {
		return true
	}
	results := make([]any, len(where))
	for i, c := range slices.Backward(where) {
		results[i] = c(e, results)
	}
	return results[0] == true
}

func (s *Space) compileElement(elements []*ua.ContentFilterElement, index int) (condition, ua.StatusCode) {
	element := elements[index]
	op, ok := operators[element.FilterOperator]
	if !ok {
		return nil, ua.StatusBadFilterOperatorUnsupported
	}
	if n := len(element.FilterOperands); n < op.least || n > op.most {
		return nil, ua.StatusBadFilterOperandCountMismatch
	}
	operands := make([]condition, len(element.FilterOperands))
	for i, given := range element.FilterOperands {
		if operands[i] = s.compileOperand(given, index, len(elements)); operands[i] == nil {
			return nil, ua.StatusBadFilterOperandInvalid
		}
	}
	if element.FilterOperator == ua.FilterOperatorOfType {
		return s.compileOfType(element.FilterOperands[0])
	}
	return func(e *event, results []any) any {
		values := make([]any, len(operands))
		for i, operand := range operands {
			values[i] = operand(e, results)
		}
		return op.apply(values)
	}, ua.StatusOK
}

func (s *Space) compileOfType(operand *ua.ExtensionObject) (condition, ua.StatusCode) {
	if literal, ok := operand.Value.(*ua.LiteralOperand); ok {
		if typeID, ok := plain(literal.Value.Value()).(nodeID); ok {
			typ := s.find(typeID)
			return func(e *event, _ []any) any { return typ != nil && e.is(typ) }, ua.StatusOK
		}
	}
	return nil, ua.StatusBadFilterOperandInvalid
}

func (s *Space) compileOperand(given *ua.ExtensionObject, index, elements int) condition {
	switch operand := given.Value.(type) {
	case *ua.LiteralOperand:
		value := plain(operand.Value.Value())
		return func(*event, []any) any { return value }
	case *ua.SimpleAttributeOperand:
		field := s.compileSelector(operand)
		return func(e *event, _ []any) any { return plain(field.of(e)) }
	case *ua.ElementOperand:
		if operand.Index > uint32(index) && operand.Index < uint32(elements) {
			return func(_ *event, results []any) any { return results[operand.Index] }
		}
	}
	return nil
}

// plain brings a Variant's content into a form that can be compared.
func plain(value any) any {
	switch v := value.(type) {
	case bool, string, nil:
		return v
	case *ua.NodeID:
		return idOf(v)
	case *ua.LocalizedText:
		return v.Text
	case time.Time:
		return float64(v.UnixMicro())
	case []byte:
		return string(v)
	}
	if v, number := reflect.ValueOf(value), reflect.TypeFor[float64](); v.CanConvert(number) {
		return v.Convert(number).Float()
	}
	return nil
}

// operators gives null where an operand is null, as OPC 10000-4, 7.7.3 has it.
var operators = map[ua.FilterOperator]struct {
	least, most int
	apply       func([]any) any
}{
	ua.FilterOperatorOfType:             {1, 1, nil},
	ua.FilterOperatorIsNull:             {1, 1, func(v []any) any { return v[0] == nil }},
	ua.FilterOperatorNot:                {1, 1, not},
	ua.FilterOperatorAnd:                {2, 2, junction(false)},
	ua.FilterOperatorOr:                 {2, 2, junction(true)},
	ua.FilterOperatorEquals:             {2, 2, inList},
	ua.FilterOperatorInList:             {2, maxWhereOperands, inList},
	ua.FilterOperatorGreaterThan:        {2, 2, ordered(+1)},
	ua.FilterOperatorGreaterThanOrEqual: {2, 2, ordered(+1, 0)},
	ua.FilterOperatorLessThan:           {2, 2, ordered(-1)},
	ua.FilterOperatorLessThanOrEqual:    {2, 2, ordered(-1, 0)},
}

func not(v []any) any {
	if b, ok := v[0].(bool); ok {
		return !b
	}
	return nil
}

// junction makes And or Or from the value that settles it.
func junction(settles bool) func([]any) any {
	return func(v []any) any {
		switch {
		case v[0] == settles || v[1] == settles:
			return settles
		case v[0] == !settles && v[1] == !settles:
			return !settles
		default:
			return nil
		}
	}
}

func inList(v []any) any {
	if v[0] == nil || len(v) == 2 && v[1] == nil {
		return nil
	}
	return slices.Contains(v[1:], v[0])
}

func ordered(outcomes ...int) func([]any) any {
	return func(v []any) any {
		a, aOK := v[0].(float64)
		b, bOK := v[1].(float64)
		if !aOK || !bOK {
			return nil
		}
		return slices.Contains(outcomes, cmp.Compare(a, b))
	}
}
