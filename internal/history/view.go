package history

import (
	"reflect"

	"github.com/apiver/apiver/internal/jsonfields"
)

// A View is a Go type as an era knows it.
type View struct {
	Type reflect.Type
	Plan *Plan // nil if the era knows it as it is
}

// Elem returns the view of what a pointer, list or map holds.
func (v View) Elem() View {
	v.Type = v.Type.Elem()
	if v.Plan != nil {
		v.Plan = v.Plan.Elem
	}
	return v
}

// Replaced returns what the era has in the type's place.
func (v View) Replaced() View {
	if v.Plan != nil && v.Plan.Step != nil {
		v.Type, v.Plan = v.Plan.OldType()
	}
	return v
}

// Value returns the view behind all pointers and replacements.
func (v View) Value() View {
	for v = v.Replaced(); v.Type.Kind() == reflect.Pointer && v.Type.Elem() != v.Type; {
		v = v.Elem().Replaced()
	}
	return v
}

// A FieldView is a struct's field as an era knows it.
type FieldView struct {
	View

	Name string
	// Today is the field of Parent, or nil for one that has been removed since.
	Today  *jsonfields.Field
	Parent reflect.Type
	// IsQuoted is set if the value is written inside a string.
	IsQuoted bool
	// IsOptional is set if a response may lack it.
	IsOptional bool
	// Member is nil in a struct that the era knows as it is.
	Member *Member
}

// Fields lists those that a struct has in the era.
func (v View) Fields() (fields []FieldView) {
	if v.Plan == nil || v.Plan.Members == nil {
		for _, f := range jsonfields.Of(v.Type) {
			fields = append(fields, FieldView{View: View{Type: f.Go.Type}, Name: f.Name, Today: &f, Parent: v.Type, IsQuoted: f.IsQuoted, IsOptional: f.IsOptional})
		}
		return fields
	}
	for _, m := range v.Plan.Members {
		if !m.IsLacking {
			fields = append(fields, m.view(v.Type))
		}
	}
	for _, inline := range v.Plan.Inlines {
		fields = append(fields, View{inline.Plan.Type, inline.Plan}.Replaced().Fields()...)
	}
	return fields
}

func (m *Member) view(parent reflect.Type) FieldView {
	return FieldView{
		View: View{m.Type, m.Plan}, Name: m.Name, Today: m.Today, Parent: parent,
		IsQuoted:   m.Today != nil && !m.isComputed() && m.Today.IsQuoted,
		IsOptional: m.MayBeLeftOut() || m.Field() != nil && m.Field().IsOptional,
		Member:     m,
	}
}
