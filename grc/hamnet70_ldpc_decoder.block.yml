id: hamnet70_ldpc_decoder
label: Hamnet70 LDPC Decoder
category: '[Hamnet70]/Stages'
flags: [python]

parameters:
- id: max_iterations
  label: Most iterations
  dtype: int
  default: '60'
  hide: part

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out
  optional: true

asserts:
- ${ 1 <= max_iterations <= 1000 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.ldpc_decoder(
        max_iterations=${max_iterations})

documentation: |-
  Decodes the LDPC MODCODs, in place of the Viterbi Decoder.

  in: PDUs of floats from the Header Decoder's port ldpc (log-likelihood ratios in nats, positive for 1) or of bytes (packed hard bits). They need the keys modcod and frame_bytes.
  out: PDUs of bytes, still whitened, if the code's checks hold and the frame matches the key tag. Keys pass through, and iterations is added.

  counters(): pdus, failed and malformed.

file_format: 1
