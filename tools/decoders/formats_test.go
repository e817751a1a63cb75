//go:build unix || windows

package decoders

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
	goccy "github.com/goccy/go-yaml"
	pelletier "github.com/pelletier/go-toml/v2"
	"go.yaml.in/yaml/v3"
	gopkg "gopkg.in/yaml.v3"
	sigs "sigs.k8s.io/yaml"
)

// A format is one library for one language.
type format struct {
	name      string // those that read alike share the part before the slash
	language  string
	marshal   func(any) ([]byte, error)
	unmarshal func([]byte, any) error
}

var formats = []format{
	{"json", "json", json.Marshal, json.Unmarshal},
	{"yaml/go.yaml.in", "yaml", yaml.Marshal, yaml.Unmarshal},
	{"yaml/gopkg.in", "yaml", gopkg.Marshal, gopkg.Unmarshal},
	{"goccy", "yaml", goccy.Marshal, goccy.Unmarshal},
	{"sigs", "yaml", sigs.Marshal, func(text []byte, to any) error { return sigs.Unmarshal(text, to) }},
	{"toml", "toml", toml.Marshal, toml.Unmarshal},
	{"pelletier", "toml", pelletier.Marshal, pelletier.Unmarshal},
	throughViper("json"), throughViper("yaml"), throughViper("toml"),
}

const (
	exact   = "json yaml toml"            // show how a number was written
	listing = exact + " goccy sigs viper" // pass lists on
	every   = listing + " pelletier"
)

// each runs test for the formats that are named.
func each(t *testing.T, names, value string, test func(*testing.T, format)) {
	for name := range strings.FieldsSeq(names) {
		found := false
		for _, f := range formats {
			if strings.HasPrefix(f.name+"/", name+"/") {
				found = true
				t.Run(f.name+" "+value, func(t *testing.T) { test(t, f) })
			}
		}
		if !found {
			t.Fatalf("no format is called %s", name)
		}
	}
}

// file returns a file with one key and its value.
func (f format) file(key, value string) []byte {
	layouts := map[string]string{"json": `{"%s": %s}`, "yaml": "%s: %s\n", "toml": "%s = %s\n"}
	return fmt.Appendf(nil, layouts[f.language], key, value)
}

func (f format) read(key, value string) (config, error) {
	c := defaults
	err := f.unmarshal(f.file(key, value), &c)
	return c, err
}
