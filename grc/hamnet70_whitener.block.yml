id: hamnet70_whitener
label: Hamnet70 Whitener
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
    hamnet70.whitener()

documentation: |-
  XORs each frame with a fixed pseudo-random key, so that runs of equal bytes do not become runs of equal symbols. The same block undoes it after the Viterbi Decoder.

  in, out: PDUs of bytes. Their keys pass through.

  counters(): pdus and malformed.

file_format: 1
