package config

import (
	"cmp"
	"time"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// DefaultSMI returns the values of the keys that an smi: section leaves out.
func DefaultSMI() smi.Settings { return smi.Settings{MDMUsed: true, Timers: smi.DefaultTimers()} }

// SMI decodes and validates an smi: section. The ranges are those of Eu.Doc.120, section 4.1.1.
func SMI(dst *smi.Settings) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		s := DefaultSMI()
		var common smi.ItemTimers
		own, items := map[signing.Item]*smi.ItemTimers{}, yamlfile.Fields{}
		for _, item := range signing.Items() {
			own[item] = new(smi.ItemTimers)
			items[item.String()] = func(n yamlfile.Node) error { return n.Decode(itemTimers(own[item])) }
		}
		fields := itemTimers(&common)
		fields["mdm"] = yamlfile.Bool(&s.MDMUsed)
		fields["reverse_connect"] = yamlfile.Value(&s.ReverseConnect, mdmAddress)
		fields["reverse_connect_in_service"] = yamlfile.Bool(&s.DialInService)
		fields["reverse_connect_sdi"] = yamlfile.Value(&s.ReverseConnectSDI, mdmAddress)
		fields["max_connection_time"] = yamlfile.Duration(&s.Timers.SMIConnection, stepsUpTo(time.Second, 60*time.Second))
		fields["max_response_time"] = yamlfile.Duration(&s.Timers.ResponseMDM, stepsUpTo(time.Second, 30*time.Second))
		fields["items"] = func(n yamlfile.Node) error { return n.Decode(items) }
		if err := n.Decode(fields); err != nil {
			return err
		}
		if !s.MDMUsed && s.ReverseConnect != "" {
			return n.Errorf("reverse_connect needs mdm: true")
		}
		if s.DialInService && s.ReverseConnect == "" {
			return n.Errorf("reverse_connect_in_service needs reverse_connect")
		}
		if s.ReverseConnectSDI != "" && s.ReverseConnectSDI == s.ReverseConnect {
			return n.Errorf("reverse_connect_sdi is the same as reverse_connect; give it another address or port, or leave it out")
		}
		for item, standard := range s.Timers.Items {
			s.Timers.Items[item] = smi.ItemTimers{
				DataTransmission: cmp.Or(own[item].DataTransmission, common.DataTransmission, standard.DataTransmission),
				DataInstallation: cmp.Or(own[item].DataInstallation, common.DataInstallation, standard.DataInstallation),
			}
		}
		*dst = s
		return nil
	}
}

func itemTimers(t *smi.ItemTimers) yamlfile.Fields {
	return yamlfile.Fields{
		"max_transmission_time": yamlfile.Duration(&t.DataTransmission, stepsUpTo(60*time.Second, 1800*time.Second)),
		"max_installation_time": yamlfile.Duration(&t.DataInstallation, stepsUpTo(30*time.Second, 300*time.Second)),
	}
}

func stepsUpTo(step, most time.Duration) yamlfile.Range {
	return yamlfile.Range{Min: step, Max: most, Step: step}
}

func mdmAddress(s string) (string, error) {
	if s == "" {
		return "", nil
	}
	return model.ParseAddress(s)
}
