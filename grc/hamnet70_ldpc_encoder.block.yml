# Written by source/make_blocks.py from source/modem.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/ldpc_encoder.h as its documentation.
id: hamnet70_ldpc_encoder
category: '[Hamnet70]/Stages'
inputs:
- {domain: message, id: in}
outputs:
- {domain: message, id: out, optional: true}
label: Hamnet70 LDPC Encoder
parameters:
- id: modcod
  label: Default MODCOD
  dtype: string
  default: qpsk-1/2
  options: [qpsk-1/4, qpsk-3/10, qpsk-3/8, qpsk-4/9, qpsk-1/2, qpsk-3/5, qpsk-2/3, qpsk-3/4, 16qam-4/9,
    16qam-1/2, 16qam-4/7, 16qam-2/3, 16qam-3/4, 16qam-5/6, 64qam-3/5, 64qam-2/3, 64qam-3/4, 64qam-5/6,
    256qam-2/3, 256qam-5/7, 256qam-7/9, 256qam-5/6, 256qam-7/8]
flags: [python, cpp]
templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.ldpc_encoder(
        modcod=${modcod})
  callbacks: ['set_modcod(${modcod})']
cpp_templates:
  includes: ['#include <gnuradio/hamnet70/ldpc_encoder.h>']
  declarations: hamnet70::ldpc_encoder::sptr ${id};
  make: this->${id} = hamnet70::ldpc_encoder::make(${str(modcod).replace(chr(39), chr(34))});
  callbacks: ['set_modcod(${str(modcod).replace(chr(39), chr(34))})']
  link: ['gnuradio::gnuradio-hamnet70']
  packages: [gnuradio-hamnet70]
  translations: {'True': 'true', 'False': 'false'}
file_format: 1
