# Written by source/make_blocks.py from source/modem.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/header_decoder.h as its documentation.
id: hamnet70_header_decoder
category: '[Hamnet70]/Stages'
inputs:
- {domain: stream, dtype: complex}
outputs:
- {domain: message, id: out, optional: true}
- {domain: message, id: symbols, optional: true}
- {domain: message, id: ldpc, optional: true}
label: Hamnet70 Header Decoder
parameters:
- {id: symbol_rate, label: Symbol Rate (Hz), dtype: real, default: 100e3}
asserts: ['${ symbol_rate > 0 }']
flags: [python, cpp]
templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.header_decoder(
        symbol_rate=${symbol_rate})
cpp_templates:
  includes: ['#include <gnuradio/hamnet70/header_decoder.h>']
  declarations: hamnet70::header_decoder::sptr ${id};
  make: this->${id} = hamnet70::header_decoder::make(${symbol_rate});
  link: ['gnuradio::gnuradio-hamnet70']
  packages: [gnuradio-hamnet70]
  translations: {'True': 'true', 'False': 'false'}
file_format: 1
