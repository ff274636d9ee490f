# Written by source/make_blocks.py from source/modem.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/transmitter.h as its documentation.
id: hamnet70_transmitter
label: Hamnet70 Transmitter
category: '[Hamnet70]/Modem'
parameters:
- {id: sample_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate}
- {id: symbol_rate, label: Symbol Rate (Hz), dtype: real, default: 100e3}
- {id: offset, label: Offset (Hz), dtype: real, default: '0', hide: '${ ''none'' if offset else ''part''
    }'}
- id: modcod
  label: Default MODCOD
  dtype: string
  default: auto
  options: [auto, qpsk, 16qam, qpsk-1/4, qpsk-3/10, qpsk-3/8, qpsk-4/9, qpsk-1/2, qpsk-3/5, qpsk-2/3,
    qpsk-3/4, 16qam-4/9, 16qam-1/2, 16qam-4/7, 16qam-2/3, 16qam-3/4, 16qam-5/6, 64qam-3/5, 64qam-2/3,
    64qam-3/4, 64qam-5/6, 256qam-2/3, 256qam-5/7, 256qam-7/9, 256qam-5/6, 256qam-7/8]
- id: append_crc
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  label: Append CRC
- id: continuous
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Nothing, Silence]
  label: Between Bursts
  hide: ${ 'none' if continuous else 'part' }
- {id: amplitude, label: Amplitude (RMS), dtype: real, default: '0.38', hide: part}
- {id: ramp_up, label: Ramp-up (symbols), category: Burst, dtype: int, default: '32', hide: part}
- {id: idle, label: Idle (symbols), category: Burst, dtype: int, default: '0', hide: part}
- {id: ramp_down, label: Ramp-down (symbols), category: Burst, dtype: int, default: '16', hide: part}
- {id: length_tag, label: Length Tag, dtype: string, default: packet_len, hide: part, category: Burst}
inputs:
- {domain: message, id: in, optional: true}
- {label: bytes, domain: stream, dtype: byte, optional: true}
outputs:
- {domain: stream, dtype: complex}
asserts: ['${ sample_rate >= 2 * symbol_rate  # Set the variable samp_rate to 400e3, or Sample Rate to
    at least twice the Symbol Rate }', '${ symbol_rate > 0 }', '${ abs(offset) <= sample_rate / 2 }',
  '${ amplitude >= 0 }', '${ min(ramp_up, idle, ramp_down) >= 0 }']
flags: [python, cpp]
templates:
  imports: |-
    from gnuradio import hamnet70
    % if str(sample_rate) == 'samp_rate' and not any(block.name == 'samp_rate' for block in \
            sample_rate._param.parent_flowgraph.iter_enabled_blocks()):
    samp_rate = 400e3
    % endif
  make: |-
    hamnet70.transmitter(
        sample_rate=${sample_rate},
        symbol_rate=${symbol_rate},
        offset=${offset},
        modcod=${modcod},
        append_crc=${append_crc},
        continuous=${continuous},
        amplitude=${amplitude},
        ramp_up=${ramp_up},
        idle=${idle},
        ramp_down=${ramp_down},
        length_tag=${length_tag})
  callbacks: ['set_offset(${offset})', 'set_modcod(${modcod})', 'set_amplitude(${amplitude})']
cpp_templates:
  includes: ['#include <gnuradio/hamnet70/transmitter.h>']
  declarations: hamnet70::transmitter::sptr ${id};
  make: |-
    hamnet70::transmitter_config ${id}_config;
    ${id}_config.sample_rate = ${sample_rate};
    ${id}_config.symbol_rate = ${symbol_rate};
    ${id}_config.offset = ${offset};
    ${id}_config.modcod = ${str(modcod).replace(chr(39), chr(34))};
    ${id}_config.append_crc = ${append_crc};
    ${id}_config.continuous = ${continuous};
    ${id}_config.amplitude = ${amplitude};
    ${id}_config.ramp_up = ${ramp_up};
    ${id}_config.idle = ${idle};
    ${id}_config.ramp_down = ${ramp_down};
    ${id}_config.length_tag = ${str(length_tag).replace(chr(39), chr(34))};
    this->${id} = hamnet70::transmitter::make(${id}_config);
  callbacks: ['set_offset(${offset})', 'set_modcod(${str(modcod).replace(chr(39), chr(34))})', 'set_amplitude(${amplitude})']
  link: ['gnuradio::gnuradio-hamnet70']
  packages: [gnuradio-hamnet70]
  translations: {'True': 'true', 'False': 'false'}
file_format: 1
