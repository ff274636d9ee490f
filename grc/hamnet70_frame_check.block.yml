id: hamnet70_frame_check
label: Hamnet70 Frame Check
category: '[Hamnet70]/Stages'
flags: [python]

parameters:
- id: mode
  label: Mode
  dtype: enum
  default: check
  options: [check, strip, append]
  option_labels: [Check, Check and strip, Append]

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out
  optional: true
- domain: message
  id: failed
  optional: true

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.frame_check(
        mode='${mode}')

documentation: |-
  Appends the 16-bit CRC before the Whitener, or checks it at the end of the receiver's stages.

  in, out: PDUs of bytes. Their keys pass through.
  failed: the frames whose CRC is wrong.

  counters(): pdus, crc_failures and malformed.

file_format: 1
