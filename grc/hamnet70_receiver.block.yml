id: hamnet70_receiver
label: Hamnet70 Receiver
category: '[Hamnet70]/Modem'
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
- id: strip_crc
  label: Strip CRC
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: message
  id: out
  optional: true
- domain: message
  id: activity
  optional: true
- domain: message
  id: symbols
  optional: true

asserts:
- ${ sample_rate >= 2 * symbol_rate }
- ${ symbol_rate > 0 }
- ${ abs(offset) <= sample_rate / 2 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.receiver(
        sample_rate=${sample_rate},
        symbol_rate=${symbol_rate},
        offset=${offset},
        strip_crc=${strip_crc})

documentation: |-
  Finds and decodes packets in samples at any level. It needs no AGC, filter or synchroniser in front.
  It removes carriers, narrow FM and impulses from the channel.

  out: a PDU of bytes for each frame with a good CRC.
    time_s: when its preamble began, counted in samples from the start.
    duration_s, modcod (as 'hamnet70 modcods' lists it), esn0_db, level_dbfs.
    cfo_hz: its carrier offset.
  activity: for carrier sense, a dictionary with the same keys, event (packet_start or packet_lost) and remaining_s.
  symbols: each frame's data symbols as a complex PDU, for a QT GUI Constellation Sink of type Complex Message.

  Sample rate: any rate from two samples a symbol up.
  Offset: where the signal lies, from the centre. It may be off by a fifth of the symbol rate.

  counters(): frames, frames_rescued, frames_combined, preambles, bad_headers, crc_failures and bad_samples.
  interference_json(): what it has removed in the last two seconds.

file_format: 1
