id: hamnet70_ldpc_encoder
label: Hamnet70 LDPC Encoder
category: '[Hamnet70]/Stages'
flags: [python]

parameters:
- id: modcod
  label: Default MODCOD
  dtype: enum
  default: qpsk-1/2
  options: [qpsk-1/4, qpsk-3/10, qpsk-3/8, qpsk-4/9, qpsk-1/2, qpsk-3/5, qpsk-2/3, qpsk-3/4,
    16qam-4/9, 16qam-1/2, 16qam-4/7, 16qam-2/3, 16qam-3/4, 16qam-5/6, 64qam-3/5, 64qam-2/3,
    64qam-3/4, 64qam-5/6, 256qam-2/3, 256qam-5/7, 256qam-7/9, 256qam-5/6, 256qam-7/8]
  option_labels: [QPSK 1/4, QPSK 3/10, QPSK 3/8, QPSK 4/9, QPSK 1/2, QPSK 3/5, QPSK 2/3, QPSK 3/4,
    16-QAM 4/9, 16-QAM 1/2, 16-QAM 4/7, 16-QAM 2/3, 16-QAM 3/4, 16-QAM 5/6, 64-QAM 3/5, 64-QAM 2/3,
    64-QAM 3/4, 64-QAM 5/6, 256-QAM 2/3, 256-QAM 5/7, 256-QAM 7/9, 256-QAM 5/6, 256-QAM 7/8]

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
    hamnet70.ldpc_encoder(
        modcod='${modcod}')

documentation: |-
  Codes a frame for an LDPC MODCOD, in place of the Convolutional Encoder.

  in: PDUs of bytes from the Whitener.
    modcod: such as 64qam-2/3; without it, the default is used.
  out: PDUs of coded bits, packed, for the Burst Framer. Keys pass through, and modcod, frame_bytes and tag are set.

  counters(): pdus and malformed.

file_format: 1
