package abi

// Packages is a set of the functional packages of Eu.Doc.36, 2.1.
type Packages uint8

// The four basic and three optional packages.
const (
	Non4WireSingle Packages = 1 << iota
	Non4WireMultiple
	FourWireSingle
	FourWireMultiple
	AbleToMove
	Redrive
	CommonDrive

	BasicPackages = Non4WireSingle | Non4WireMultiple | FourWireSingle | FourWireMultiple
	AllPackages   = BasicPackages | AbleToMove | Redrive | CommonDrive
)

var packageNames = [...]string{
	"non-4-wire-single", "non-4-wire-multiple", "4-wire-single", "4-wire-multiple",
	"able-to-move", "redrive", "common-drive",
}

// PackageNamed returns the package with one of the names that [Packages.Names] gives.
func PackageNamed(name string) (Packages, bool) {
	for i, n := range packageNames {
		if n == name {
			return 1 << i, true
		}
	}
	return 0, false
}

// Names lists the packages in the set, as a manifest spells them.
func (p Packages) Names() []string {
	var names []string
	for i, n := range packageNames {
		if p&(1<<i) != 0 {
			names = append(names, n)
		}
	}
	return names
}

func (p Packages) String() string {
	s := ""
	for i, n := range p.Names() {
		if i > 0 {
			s += ", "
		}
		s += n
	}
	return s
}
