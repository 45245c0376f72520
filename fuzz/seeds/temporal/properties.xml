<property-set><property><id>a-LTL</id><formula><all-paths><until><before><is-fireable><transition>t</transition></is-fireable></before><reach><next><integer-le><integer-constant>1</integer-constant><tokens-count><place>q</place></tokens-count></integer-le></next></reach></until></all-paths></formula></property>
<property><id>b</id><formula><exists-path><finally><conjunction><deadlock/><negation><false/></negation></conjunction></finally></exists-path></formula></property>
<property><id>c</id><formula><place-bound><place>p</place></place-bound></formula></property></property-set>
