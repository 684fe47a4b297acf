package main

import (
	"cmp"
	"errors"
	"io/fs"

	"github.com/spf13/pflag"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/mdm"
)

// flagSpelling lets every command take --output for --out, and --cert for --certificate.
func flagSpelling(_ *pflag.FlagSet, name string) pflag.NormalizedName {
	switch name {
	case "output":
		return "out"
	case "cert":
		return "certificate"
	default:
		return pflag.NormalizedName(name)
	}
}

// addPointConfigFlag adds a --config for which a site's folder stands for its point.yaml.
func addPointConfigFlag(flags *pflag.FlagSet, path *string, usage string) {
	flags.FuncP("config", "c", usage, func(value string) error {
		*path = cli.PointFile(value)
		return nil
	})
}

// clientFlags says as whom mdm and watch connect.
type clientFlags struct {
	config string
	file   mdm.File
}

func (f *clientFlags) add(flags *pflag.FlagSet, defaultFile string) {
	flags.StringVarP(&f.config, "config", "c", "", "the client's `file`, or a site's folder or point.yaml (default "+defaultFile+")")
	flags.StringVar(&f.file.Certificate, "certificate", "", "the client's certificate `file`")
	flags.StringVar(&f.file.Key, "key", "", "the `file` with its private key")
	flags.StringArrayVar(&f.file.Trust.Trusted, "trust", nil, "a `file` or folder with certificates of points or their CA (repeatable)")
}

// read reads the client's file, and lets the flags override it or take its place.
func (f *clientFlags) read(readFile func(string) (mdm.File, error), defaultFile string) (mdm.File, error) {
	file, err := readFile(cmp.Or(f.config, "."))
	if f.config == "" && errors.Is(err, fs.ErrNotExist) {
		if err = nil; f.file.Certificate == "" || f.file.Key == "" || len(f.file.Trust.Trusted) == 0 {
			err = errors.New("there is no " + defaultFile + " here; give --config, or --certificate, --key and --trust")
		}
	}
	file.Certificate, file.Key = cmp.Or(f.file.Certificate, file.Certificate), cmp.Or(f.file.Key, file.Key)
	if len(f.file.Trust.Trusted) > 0 {
		file.Trust.Trusted = f.file.Trust.Trusted
	}
	return file, err
}
