package signing_test

import (
	"bytes"
	"fmt"

	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func Example() {
	supplier, manager := must(pack.GenerateKey()), must(pack.GenerateKey())
	policy := signing.Policy{Roles: []signing.Role{
		{Name: "supplier", Threshold: 1, Keys: []*signing.PublicKey{supplier.Public()}},
		{Name: "manager", Threshold: 1, Keys: []*signing.PublicKey{manager.Public()}},
	}}
	verify := func(data []byte) {
		if verified, err := policy.Verify(must(signing.Read(data))); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(verified.Manifest.Item, verified.Manifest.Version)
		}
	}

	data := must(pack.New(signing.Manifest{Item: signing.Logic, Version: "1.0.0"}, []byte("the module"), supplier))
	verify(data)
	data = must(pack.Sign(data, manager, "manager"))
	verify(data)
	verify(bytes.Replace(data, []byte("the module"), []byte("bad module"), 1))
	// Output:
	// too-few-signatures: the role manager has 0 of 1 signatures
	// logic 1.0.0
	// altered: logic.wasm does not match its digest in the manifest
}
