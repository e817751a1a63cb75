package sigmask

import "github.com/go-sigmask/sigmask/internal/text"

// The decoders find these methods by their names and signatures, so none of
// them is imported. Their encoders all use MarshalText.

// UnmarshalJSON reads a string, a number, or an array of either, for
// encoding/json. On null or an error the set is unchanged.
func (s *SigSet) UnmarshalJSON(data []byte) error { return s.read(text.FromJSON(data)) }

// UnmarshalYAML reads a string, a number, or a sequence of either, for YAML
// decoders. With yaml.v3 a number is decimal as in [Parse], even with a leading zero.
// On null or an error the set is unchanged.
func (s *SigSet) UnmarshalYAML(unmarshal func(any) error) error {
	return s.read(text.FromYAML(unmarshal))
}

// UnmarshalTOML reads a string, an integer, or an array of either, for
// github.com/BurntSushi/toml. On an error the set is unchanged.
func (s *SigSet) UnmarshalTOML(value any) error { return s.read(text.FromTOML(value)) }

// UnmarshalMapstructure reads a string, a number, or a slice of either, for viper
// and other users of github.com/go-viper/mapstructure/v2. That module calls it from
// v2.5.0 on, which is later than viper v1.21.0 asks for. A default may also be a
// SigSet, a [Signal] or a [syscall.Signal]. On nil or an error the set is unchanged.
func (s *SigSet) UnmarshalMapstructure(value any) error {
	return s.read(text.FromMapstructure(value))
}

func (s *SigSet) read(field text.Field, err error) error {
	if err != nil || field.Null {
		return opError("Parse", err)
	}
	bits, err := text.ParseList(field.Texts...)
	if err == nil {
		s.bits = bits
	}
	return opError("Parse", err)
}

// UnmarshalJSON reads a string or a number, for encoding/json. On null or an
// error the signal is unchanged.
func (s *Signal) UnmarshalJSON(data []byte) error { return s.read(text.FromJSON(data)) }

// UnmarshalYAML reads a string or a number, as [SigSet.UnmarshalYAML] does. On null
// or an error the signal is unchanged.
func (s *Signal) UnmarshalYAML(unmarshal func(any) error) error {
	return s.read(text.FromYAML(unmarshal))
}

// UnmarshalTOML reads a string or an integer, for github.com/BurntSushi/toml. On
// an error the signal is unchanged.
func (s *Signal) UnmarshalTOML(value any) error { return s.read(text.FromTOML(value)) }

// UnmarshalMapstructure reads a string or a number, as
// [SigSet.UnmarshalMapstructure] does. On nil or an error the signal is unchanged.
func (s *Signal) UnmarshalMapstructure(value any) error {
	return s.read(text.FromMapstructure(value))
}

func (s *Signal) read(field text.Field, err error) error {
	if err != nil || field.Null {
		return opError("ParseSignal", err)
	}
	one, err := field.Single()
	if err != nil {
		return opError("ParseSignal", err)
	}
	return s.UnmarshalText([]byte(one))
}
