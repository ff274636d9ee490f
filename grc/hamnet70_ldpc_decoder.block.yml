# Written by source/make_blocks.py from source/modem.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/ldpc_decoder.h as its documentation.
id: hamnet70_ldpc_decoder
category: '[Hamnet70]/Stages'
inputs:
- {domain: message, id: in}
outputs:
- {domain: message, id: out, optional: true}
- {domain: message, id: failed, optional: true}
label: Hamnet70 LDPC Decoder
parameters:
- {id: max_iterations, label: Most Iterations, dtype: int, default: '60', hide: part}
asserts: ['${ 1 <= max_iterations <= 1000 }']
flags: [python, cpp]
templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.ldpc_decoder(
        max_iterations=${max_iterations})
cpp_templates:
  includes: ['#include <gnuradio/hamnet70/ldpc_decoder.h>']
  declarations: hamnet70::ldpc_decoder::sptr ${id};
  make: this->${id} = hamnet70::ldpc_decoder::make(${max_iterations});
  link: ['gnuradio::gnuradio-hamnet70']
  packages: [gnuradio-hamnet70]
  translations: {'True': 'true', 'False': 'false'}
file_format: 1
