//go:build unix || windows

package decoders

import (
	"bytes"
	"os"
	"syscall"
	"testing"

	"github.com/go-viper/mapstructure/v2"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func throughViper(language string) format {
	marshal := func(from any) ([]byte, error) {
		v := viper.New()
		v.SetConfigType(language)
		v.Set("set", from.(config).Set)
		v.Set("one", from.(config).One)
		var text bytes.Buffer
		err := v.WriteConfigTo(&text)
		return text.Bytes(), err
	}
	return format{"viper/" + language, language, marshal, func(text []byte, to any) error {
		v := viper.New()
		v.SetConfigType(language)
		if err := v.ReadConfig(bytes.NewReader(text)); err != nil {
			return err
		}
		return v.Unmarshal(to)
	}}
}

func TestViperReadsEverySource(t *testing.T) {
	for source, give := range map[string]func(*testing.T, *viper.Viper){
		"defaults of the same types": func(_ *testing.T, v *viper.Viper) {
			v.SetDefault("set", intAndTerm)
			v.SetDefault("one", term)
		},
		"defaults of os.Signal": func(_ *testing.T, v *viper.Viper) {
			v.SetDefault("set", []os.Signal{os.Interrupt, syscall.SIGTERM})
			v.SetDefault("one", syscall.SIGTERM)
		},
		"environment": func(t *testing.T, v *viper.Viper) {
			t.Setenv("SET", "INT,TERM")
			t.Setenv("ONE", "015")
			v.MustBindEnv("set")
			v.MustBindEnv("one")
		},
		"flags": func(t *testing.T, v *viper.Viper) {
			flags := pflag.NewFlagSet("", pflag.ContinueOnError)
			flags.StringSlice("set", nil, "")
			flags.Int("one", 0, "")
			kt.Must(t, flags.Parse([]string{"--set=INT", "--set=TERM", "--one=15"}))
			kt.Must(t, v.BindPFlags(flags))
		},
	} {
		t.Run(source, func(t *testing.T) {
			v := viper.New()
			give(t, v)
			got, hooked := defaults, defaults
			kt.Must(t, v.Unmarshal(&got))
			kt.Equal(t, "config", got, config{intAndTerm, term})
			// This hook is the way to read a string with an older mapstructure.
			kt.Must(t, v.Unmarshal(&hooked, viper.DecodeHook(mapstructure.TextUnmarshallerHookFunc())))
			kt.Equal(t, "config, with a hook", hooked, got)
		})
	}
}
