id: hamnet70_convolutional_encoder
label: Hamnet70 Convolutional Encoder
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
    hamnet70.convolutional_encoder()

documentation: |-
  Protects a whitened frame with the K=7 code, punctured to rate 3/4. It adds six tail bits and pads to whole bytes.

  in, out: PDUs of bytes. Their keys pass through.

  counters(): pdus and malformed.

file_format: 1
