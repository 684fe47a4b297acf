package changes

import (
	"reflect"
	"testing"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/update"
)

// A key that is added to an item fails here until it is shown too.
func TestEveryValueOfAnItemIsShown(t *testing.T) {
	load := func() *update.Settings {
		safety, err := config.ParseSafety("safety", []byte("point: {}"))
		if err != nil {
			t.Fatal(err)
		}
		other, err := config.ParseOther("config", []byte(`network: {channels: [{local: "127.0.0.1:1", remote: "127.0.0.1:2"}]}`))
		if err != nil {
			t.Fatal(err)
		}
		return &update.Settings{Safety: safety, Other: other}
	}
	before, after, changed := load(), load(), 0
	var walk func(path string, v reflect.Value)
	walk = func(path string, v reflect.Value) {
		if !v.CanSet() {
			return
		}
		old := reflect.ValueOf(v.Interface())
		switch {
		case v.Kind() == reflect.Struct:
			for field, value := range v.Fields() {
				walk(path+"."+field.Name, value)
			}
			return
		case v.Kind() == reflect.Array:
			walk(path, v.Index(0))
			return
		case v.Kind() == reflect.Bool:
			v.SetBool(!v.Bool())
		case v.Kind() == reflect.String:
			v.SetString("other")
		case v.CanInt():
			v.SetInt(v.Int() ^ 1)
		case v.CanUint():
			v.SetUint(v.Uint() ^ 1)
		case v.Kind() == reflect.Slice && v.Len() == 0:
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		case v.IsZero():
			return
		default:
			v.SetZero()
		}
		if changed++; len(Between(before, after).Values) == 0 {
			t.Errorf("a change of %s is not shown", path)
		}
		v.Set(old)
	}
	walk("Safety", reflect.ValueOf(&after.Safety).Elem())
	walk("Other", reflect.ValueOf(&after.Other).Elem())
	if got := Between(before, after); len(got.Values) > 0 || got.InterlockingMustFollow || changed < 30 {
		t.Errorf("after %d changes that were undone: %+v", changed, got)
	}
}
