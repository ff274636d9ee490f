id: hamnet70_viterbi_decoder
label: Hamnet70 Viterbi Decoder
category: '[Hamnet70]/Stages'
flags: [python]

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out
  optional: true

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.viterbi_decoder()

documentation: |-
  Decodes the K=7 code at rate 3/4.

  in: PDUs of floats (soft bits at any scale, positive for 1) or of bytes (packed hard bits).
  out: PDUs of bytes, still whitened. Their keys pass through.

  counters(): pdus and malformed.

file_format: 1
