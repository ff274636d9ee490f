# Written by source/make_blocks.py from source/radios.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/usrp_transceiver.h as its documentation.
id: hamnet70_usrp_transceiver
category: '[Hamnet70]/Radios'
flags: [python, throttle]
inputs:
- {label: tx, domain: stream, dtype: complex, hide: '${ receive_only }'}
- {id: command, domain: message, optional: true}
outputs:
- {label: rx, domain: stream, dtype: complex}
- {id: tx_done, domain: message, optional: true, hide: '${ receive_only }'}
asserts: ['${ frequency >= 0 and symbol_rate > 0 }', '${ sample_rate >= 2 * symbol_rate  # Set the variable
    samp_rate to 400e3, or Sample Rate to at least twice the Symbol Rate }', '${ -200 <= ppm <= 200 }',
  '${ device_rate >= 0 and max_burst_s >= 0 }', '${ 0 <= ptt_lead <= 1 and 0 <= ptt_tail <= 1 }', '${
    0 <= padding_s <= 0.1 }']
label: USRP Transceiver
parameters:
- id: receive_only
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Transmit and receive, Receive only]
  label: Direction
  hide: part
- {id: frequency, dtype: real, default: '0', label: Frequency (Hz)}
- {id: callsign, hide: '${ ''all'' if receive_only else ''none'' }', label: Callsign, dtype: string, default: N0CALL}
- {id: args, label: Device Arguments, dtype: string}
- {id: rx_gain, dtype: raw, default: None, label: RX Gain (dB)}
- {id: tx_gain, hide: '${ ''all'' if receive_only else ''none'' }', dtype: raw, default: None, label: TX
    Gain (dB)}
- {id: rx_antenna, category: Radio, hide: part, label: RX Antenna, dtype: string}
- {id: tx_antenna, category: Radio, hide: '${ ''all'' if receive_only else ''part'' }', label: TX Antenna,
  dtype: string}
- {id: padding_s, category: Radio, hide: '${ ''all'' if receive_only else ''part'' }', label: Padding
    (s), dtype: real, default: '0.001'}
- {id: sample_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate, hide: part}
- {id: symbol_rate, label: Symbol Rate (Hz), dtype: real, default: 100e3, hide: part}
- {id: ppm, dtype: real, default: '0', category: Radio, hide: part, label: Crystal Error (ppm)}
- {id: device_rate, dtype: real, default: '0', category: Radio, hide: part, label: Device Rate (Hz)}
- {id: tuning_offset, dtype: real, default: '0', category: Radio, hide: part, label: Tuning Offset (Hz)}
- {id: tx_frequency, dtype: real, default: '0', category: Radio, hide: '${ ''all'' if receive_only else
    ''part'' }', label: TX Frequency (Hz)}
- {id: dc_trim, dtype: complex, default: '0', category: Radio, hide: '${ ''all'' if receive_only else
    ''part'' }', label: DC Trim}
- {id: iq_trim, dtype: complex, default: '0', category: Radio, hide: '${ ''all'' if receive_only else
    ''part'' }', label: IQ Trim}
- id: identify
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: [Never, Every ten minutes]
  category: Radio
  hide: ${ 'all' if receive_only else 'part' }
  label: Callsign as Text
- {id: max_burst_s, dtype: real, default: '0', category: Radio, hide: '${ ''all'' if receive_only else
    ''part'' }', label: Longest Burst (s)}
- id: allow_out_of_band
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Refuse to transmit, Transmit]
  category: Radio
  hide: ${ 'all' if receive_only else 'part' }
  label: Outside 70 cm
- {id: ptt, label: PTT Line, category: Amplifier, dtype: string, hide: '${ ''none'' if ptt and not receive_only
    else ''part'' }'}
- {id: ptt_lead, category: Amplifier, dtype: real, hide: '${ ''part'' if ptt else ''all'' }', label: PTT
    Lead (s), default: '0.02'}
- {id: ptt_tail, category: Amplifier, dtype: real, hide: '${ ''part'' if ptt else ''all'' }', label: PTT
    Tail (s), default: '0.005'}
templates:
  imports: |-
    from gnuradio import hamnet70
    % if str(sample_rate) == 'samp_rate' and not any(block.name == 'samp_rate' for block in \
            sample_rate._param.parent_flowgraph.iter_enabled_blocks()):
    samp_rate = 400e3
    % endif
  make: |-
    hamnet70.usrp_transceiver(
        receive_only=${receive_only},
        frequency=${frequency},
        callsign=${callsign},
        args=${args},
        rx_gain=${rx_gain},
        tx_gain=${tx_gain},
        rx_antenna=${rx_antenna},
        tx_antenna=${tx_antenna},
        padding_s=${padding_s},
        sample_rate=${sample_rate},
        symbol_rate=${symbol_rate},
        ppm=${ppm},
        device_rate=${device_rate},
        tuning_offset=${tuning_offset},
        tx_frequency=${tx_frequency},
        dc_trim=${dc_trim},
        iq_trim=${iq_trim},
        identify=${identify},
        max_burst_s=${max_burst_s},
        allow_out_of_band=${allow_out_of_band},
        ptt=${ptt},
        ptt_lead=${ptt_lead} if ${ptt} else None,
        ptt_tail=${ptt_tail} if ${ptt} else None)
  callbacks: ['set_frequency(${frequency})', 'set_rx_gain(${rx_gain})', 'set_tx_gain(${tx_gain})', 'set_ppm(${ppm})',
    'set_tx_frequency(${tx_frequency})', 'set_dc_trim(${dc_trim})', 'set_iq_trim(${iq_trim})']
file_format: 1
