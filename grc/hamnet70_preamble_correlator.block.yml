id: hamnet70_preamble_correlator
label: Hamnet70 Preamble Correlator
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

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ sample_rate >= 2 * symbol_rate }
- ${ symbol_rate > 0 }
- ${ abs(offset) <= sample_rate / 2 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.preamble_correlator(
        sample_rate=${sample_rate},
        symbol_rate=${symbol_rate},
        offset=${offset})

documentation: |-
  The receiver's first stage. It picks out the channel, finds preambles at any level and measures them.

  out: the channel at two samples a symbol, for the Header Decoder. Shortly after each preamble stands a tag "preamble" with a dictionary:
    start: the first symbol's place, in samples from the tag.
    frequency: the carrier offset, in radians a symbol.
    phase: in radians, at the preamble's middle symbol.
    level_dbfs, esn0_db.

  The parameters are those of the Receiver.

  counters(): preambles and bad_samples.

file_format: 1
