# Written by source/make_blocks.py from source/modem.yaml. Do not edit.
# GRC shows the comments of include/gnuradio/hamnet70/burst_framer.h as its documentation.
id: hamnet70_burst_framer
category: '[Hamnet70]/Stages'
inputs:
- {domain: message, id: in}
outputs:
- {domain: stream, dtype: complex}
label: Hamnet70 Burst Framer
parameters:
- {id: sample_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate}
- {id: symbol_rate, label: Symbol Rate (Hz), dtype: real, default: 100e3}
- {id: offset, label: Offset (Hz), dtype: real, default: '0', hide: '${ ''none'' if offset else ''part''
    }'}
- id: modcod
  label: Default MODCOD
  dtype: string
  default: auto
  options: [auto, qpsk, 16qam]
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
    hamnet70.burst_framer(
        sample_rate=${sample_rate},
        symbol_rate=${symbol_rate},
        offset=${offset},
        modcod=${modcod},
        continuous=${continuous},
        amplitude=${amplitude},
        ramp_up=${ramp_up},
        idle=${idle},
        ramp_down=${ramp_down},
        length_tag=${length_tag})
  callbacks: ['set_offset(${offset})', 'set_modcod(${modcod})', 'set_amplitude(${amplitude})']
cpp_templates:
  includes: ['#include <gnuradio/hamnet70/burst_framer.h>']
  declarations: hamnet70::burst_framer::sptr ${id};
  make: |-
    hamnet70::burst_config ${id}_config;
    ${id}_config.sample_rate = ${sample_rate};
    ${id}_config.symbol_rate = ${symbol_rate};
    ${id}_config.offset = ${offset};
    ${id}_config.modcod = ${str(modcod).replace(chr(39), chr(34))};
    ${id}_config.continuous = ${continuous};
    ${id}_config.amplitude = ${amplitude};
    ${id}_config.ramp_up = ${ramp_up};
    ${id}_config.idle = ${idle};
    ${id}_config.ramp_down = ${ramp_down};
    ${id}_config.length_tag = ${str(length_tag).replace(chr(39), chr(34))};
    this->${id} = hamnet70::burst_framer::make(${id}_config);
  callbacks: ['set_offset(${offset})', 'set_modcod(${str(modcod).replace(chr(39), chr(34))})', 'set_amplitude(${amplitude})']
  link: ['gnuradio::gnuradio-hamnet70']
  packages: [gnuradio-hamnet70]
  translations: {'True': 'true', 'False': 'false'}
file_format: 1
