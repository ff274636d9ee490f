id: hamnet70_header_decoder
label: Hamnet70 Header Decoder
category: '[Hamnet70]/Stages'
flags: [python]

parameters:
- id: symbol_rate
  label: Symbol rate (Hz)
  dtype: real
  default: '100e3'

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: message
  id: out
  optional: true
- domain: message
  id: symbols
  optional: true
- domain: message
  id: ldpc
  optional: true

asserts:
- ${ symbol_rate > 0 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.header_decoder(
        symbol_rate=${symbol_rate})

documentation: |-
  Reads the PHY header behind each tag of the Preamble Correlator, then tracks timing, phase and level through the packet.

  out: a PDU of floats for the Viterbi Decoder: one log-likelihood ratio a coded bit, positive for 1. Its keys are time_s, duration_s, modcod, esn0_db, cfo_hz and level_dbfs.
  symbols: the data symbols as a complex PDU, for a QT GUI Constellation Sink of type Complex Message.
  ldpc: in place of out for a packet in an LDPC MODCOD, for the LDPC Decoder. It has the keys frame_bytes and tag too.

  The complete Receiver is more sensitive than the stages: when a CRC fails, it tries next-best paths, an equaliser and faster tracking, and it combines the repeats of an LDPC packet.

  counters(): packets, bad_headers, abandoned and malformed.

file_format: 1
