# Written by source/make_blocks.py from source/modem.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/viterbi_decoder.h as its documentation.
id: hamnet70_viterbi_decoder
category: '[Hamnet70]/Stages'
inputs:
- {domain: message, id: in}
outputs:
- {domain: message, id: out, optional: true}
label: Hamnet70 Viterbi Decoder
flags: [python, cpp]
templates: {imports: from gnuradio import hamnet70, make: hamnet70.viterbi_decoder()}
cpp_templates:
  includes: ['#include <gnuradio/hamnet70/viterbi_decoder.h>']
  declarations: hamnet70::viterbi_decoder::sptr ${id};
  make: this->${id} = hamnet70::viterbi_decoder::make();
  link: ['gnuradio::gnuradio-hamnet70']
  packages: [gnuradio-hamnet70]
  translations: {'True': 'true', 'False': 'false'}
file_format: 1
