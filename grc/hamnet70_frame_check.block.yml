# Written by source/make_blocks.py from source/modem.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/frame_check.h as its documentation.
id: hamnet70_frame_check
category: '[Hamnet70]/Stages'
inputs:
- {domain: message, id: in}
outputs:
- {domain: message, id: out, optional: true}
- {domain: message, id: failed, optional: true}
- {domain: message, id: text, optional: true}
label: Hamnet70 Frame Check
parameters:
- id: mode
  label: Mode
  dtype: enum
  default: check
  options: [check, strip, append]
  option_labels: [Check, Check and strip, Append CRC]
flags: [python, cpp]
templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.frame_check(
        mode="${mode}")
cpp_templates:
  includes: ['#include <gnuradio/hamnet70/frame_check.h>']
  declarations: hamnet70::frame_check::sptr ${id};
  make: this->${id} = hamnet70::frame_check::make("${mode}");
  link: ['gnuradio::gnuradio-hamnet70']
  packages: [gnuradio-hamnet70]
  translations: {'True': 'true', 'False': 'false'}
file_format: 1
