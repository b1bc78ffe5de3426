      case ({{ table.address }})
{%- for word in table.words %}
        {{ word.comment }}
        {{ word.address }}: begin
{%- for line in word.lines %}
          {{ line }};
{%- endfor %}
        end
{%- endfor %}
        default: ;
      endcase
