// Package config reads point.yaml.
package config
