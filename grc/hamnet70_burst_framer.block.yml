id: hamnet70_burst_framer
label: Hamnet70 Burst Framer
category: '[Hamnet70]/Stages'
flags: [python]

parameters:
- id: sample_rate
  label: Sample rate (Hz)
  dtype: real
  default: '400e3'
- id: symbol_rate
  label: Symbol rate (Hz)
  dtype: real
  default: '100e3'
- id: offset
  label: Offset (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if offset else 'part' }
- id: modcod
  label: Default modulation
  dtype: enum
  default: auto
  options: [auto, qpsk, 16qam]
  option_labels: [QPSK if it fits, QPSK, 16-QAM]
- id: amplitude
  label: Amplitude (RMS)
  category: Burst
  dtype: real
  default: '0.38'
  hide: part
- id: ramp_up
  label: Ramp-up (symbols)
  category: Burst
  dtype: int
  default: '32'
  hide: part
- id: idle
  label: Idle (symbols)
  category: Burst
  dtype: int
  default: '0'
  hide: part
- id: ramp_down
  label: Ramp-down (symbols)
  category: Burst
  dtype: int
  default: '16'
  hide: part
- id: length_tag
  label: Length tag
  category: Burst
  dtype: string
  default: 'packet_len'
  hide: part

inputs:
- domain: message
  id: in

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ sample_rate >= 2 * symbol_rate }
- ${ symbol_rate > 0 }
- ${ abs(offset) <= sample_rate / 2 }
- ${ amplitude >= 0 }
- ${ min(ramp_up, idle, ramp_down) >= 0 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.burst_framer(
        sample_rate=${sample_rate},
        symbol_rate=${symbol_rate},
        offset=${offset},
        modcod='${modcod}',
        amplitude=${amplitude},
        ramp_up=${ramp_up},
        idle=${idle},
        ramp_down=${ramp_down},
        length_tag=${length_tag})

documentation: |-
  The transmitter's last stage. It puts preamble and PHY header before each coded frame, maps bits to symbols, adds the ramps and shapes the pulses.

  in: PDUs of bytes from the Convolutional Encoder or the LDPC Encoder.
    modcod: qpsk or 16qam; without it, the default modulation is used. The LDPC Encoder sets it, and frame_bytes and tag.
    end_of_burst: False holds the frame back to share a burst with the next.

  out: samples, with the length tag on the first of each burst.

  The parameters are those of the Transmitter.

  counters(): frames, bursts, and drops as malformed, bad_length and queue_full.

file_format: 1
