parts:
- &in {domain: message, id: in}
- &out {domain: message, id: out, optional: true}
- &samples {domain: stream, dtype: complex}
- &bytes {label: bytes, domain: stream, dtype: byte, optional: true}
- &channel [*sample_rate, *symbol_rate, *offset]
- &channel_asserts [*enough_samples, '${ symbol_rate > 0 }', '${ abs(offset) <= sample_rate / 2 }']
- &modcod {id: modcod, label: Default MODCOD, dtype: string, default: auto, live: true}
- &length_tag {id: length_tag, label: Length Tag, dtype: string, default: packet_len, hide: part}
- &burst
  - {<<: *no_or_yes, id: continuous, label: Between Bursts, option_labels: [Nothing, Silence],
     hide: "${ 'none' if continuous else 'part' }"}
  - {id: amplitude, label: Amplitude (RMS), dtype: real, default: '0.38', hide: part, live: true}
  - {id: ramp_up, label: Ramp-up (symbols), category: Burst, dtype: int, default: '32', hide: part}
  - {id: idle, label: Idle (symbols), category: Burst, dtype: int, default: '0', hide: part}
  - {id: ramp_down, label: Ramp-down (symbols), category: Burst, dtype: int, default: '16', hide: part}
  - {<<: *length_tag, category: Burst}
- &burst_asserts [*channel_asserts, '${ amplitude >= 0 }', '${ min(ramp_up, idle, ramp_down) >= 0 }']
- &stage {category: '[Hamnet70]/Stages', cpp: make, inputs: [*in], outputs: [*out]}

blocks:
  transmitter:
    label: Hamnet70 Transmitter
    category: '[Hamnet70]/Modem'
    cpp: transmitter_config
    parameters:
    - *channel
    - {<<: *modcod, options: [auto, *modcods]}
    - {<<: *no_or_yes, id: append_crc, label: Append CRC}
    - *burst
    inputs: [{<<: *in, optional: true}, *bytes]
    outputs: [*samples]
    asserts: *burst_asserts

  receiver:
    label: Hamnet70 Receiver
    category: '[Hamnet70]/Modem'
    cpp: receiver_config
    parameters: [*channel, {<<: *no_or_yes, id: strip_crc, label: Strip CRC}, *length_tag]
    inputs: [*samples]
    outputs: [*out, {<<: *out, id: activity}, {<<: *out, id: symbols}, {<<: *out, id: text}, *bytes]
    asserts:
    - '${ sample_rate >= 2 * symbol_rate or sample_rate == 0  # Set the variable samp_rate to 400e3,
      or Sample Rate to at least twice the Symbol Rate, or to 0 behind a Recording Source }'
    - ${ symbol_rate > 0 }
    - ${ abs(offset) <= sample_rate / 2 or sample_rate == 0 }

  frame_check:
    <<: *stage
    label: Hamnet70 Frame Check
    parameters:
    - {id: mode, label: Mode, dtype: enum, default: check, value: '"${mode}"',
       options: [check, strip, append], option_labels: [Check, Check and strip, Append CRC]}
    outputs: [*out, {<<: *out, id: failed}, {<<: *out, id: text}]

  whitener: {<<: *stage, label: Hamnet70 Whitener}
  convolutional_encoder: {<<: *stage, label: Hamnet70 Convolutional Encoder}
  viterbi_decoder: {<<: *stage, label: Hamnet70 Viterbi Decoder}

  ldpc_encoder:
    <<: *stage
    label: Hamnet70 LDPC Encoder
    parameters: [{<<: *modcod, default: qpsk-1/2, options: *ldpc_modcods}]

  ldpc_decoder:
    <<: *stage
    label: Hamnet70 LDPC Decoder
    parameters: [{id: max_iterations, label: Most Iterations, dtype: int, default: '60', hide: part}]
    outputs: [*out, {<<: *out, id: failed}]
    asserts: ['${ 1 <= max_iterations <= 1000 }']

  burst_framer:
    <<: *stage
    label: Hamnet70 Burst Framer
    cpp: burst_config
    parameters: [*channel, {<<: *modcod, options: [auto, qpsk, 16qam]}, *burst]
    outputs: [*samples]
    asserts: *burst_asserts

  preamble_correlator:
    <<: *stage
    label: Hamnet70 Preamble Correlator
    parameters: *channel
    inputs: [*samples]
    outputs: [*samples]
    asserts: *channel_asserts

  header_decoder:
    <<: *stage
    label: Hamnet70 Header Decoder
    parameters: [*symbol_rate]
    inputs: [*samples]
    outputs: [*out, {<<: *out, id: symbols}, {<<: *out, id: ldpc}]
    asserts: ['${ symbol_rate > 0 }']
