En la capital, las temperaturas estarán entre cinco y doce grados.
Hoy el cielo estará despejado en el sur.
Esperamos lluvia en el este el martes.
Hoy las temperaturas bajarán hasta los cinco grados en las montañas.
En los valles, las temperaturas estarán entre cinco y veinte grados.
El sábado las temperaturas subirán hasta los quince grados.
En la capital, las temperaturas estarán entre dos y veinticinco grados.
Esperamos lluvias intensas en la costa el viernes.
El sábado habrá niebla en el este.
Esperamos chubascos en la capital el viernes.
En las montañas, el cielo estará cubierto y soplará un viento flojo.
En las islas, las temperaturas estarán entre ocho y veinticinco grados.
El domingo soplará un viento fuerte del norte.
En los valles, las temperaturas estarán entre tres y catorce grados.
Esperamos nieve en el norte durante la noche.
El miércoles el tiempo será soleado en la capital.
En el este, el cielo estará nublado y soplará un viento moderado.
Esperamos chubascos en el sur el martes.
Esperamos niebla en las islas este fin de semana.
Esperamos tormentas en el norte esta noche.
El tiempo será soleado en las islas, pero esperamos niebla en el este.
Esperamos niebla en las islas la próxima semana.
El miércoles el tiempo será fresco en los valles.
El jueves las temperaturas subirán hasta los veinticinco grados.
En el norte, las temperaturas estarán entre ocho y veinte grados.
El jueves el tiempo será fresco en las montañas.
En el sur, el cielo estará nublado y soplará un viento moderado.
Esperamos niebla densa en la costa esta tarde.
Esperamos chubascos aislados en el sur esta tarde.
Hoy habrá granizo en el sur.
El tiempo será seco en la costa, pero esperamos lluvias intensas en el este.
El viernes el cielo estará despejado en la costa.
El jueves soplará un viento moderado del este.
El tiempo será agradable en la costa, pero esperamos granizo en los valles.
Hoy habrá chubascos aislados en el este.
La próxima semana el cielo estará nublado en la capital.
El jueves habrá niebla en las islas.
En el este, el cielo estará despejado y soplará un viento moderado.
El martes el tiempo será cálido en el sur.
Esta noche soplará un viento frío del sur.
Esperamos granizo en las islas pasada la medianoche.
El martes el tiempo será fresco en el este.
El domingo el tiempo será frío en la costa.
Hoy las temperaturas subirán hasta los dieciocho grados.
Esta tarde habrá chubascos aislados en la capital.
La próxima semana soplará un viento fuerte del sur.
El jueves el tiempo será soleado en las islas.
En las montañas, el cielo estará nublado y soplará un viento flojo.
El martes las temperaturas bajarán hasta los siete grados en el oeste.
El viernes las temperaturas subirán hasta los veinticinco grados.
En las islas, el cielo estará cubierto y soplará un viento flojo.
El viernes las temperaturas bajarán hasta los nueve grados en el sur.
Este fin de semana el cielo estará parcialmente nublado en el sur.
El martes soplará un viento fuerte del sur.
Este fin de semana habrá niebla en el norte.
Esperamos granizo en los valles el miércoles.
Mañana habrá lluvias intensas en la costa.
El lunes soplará un viento moderado del este.
Pasada la medianoche el cielo estará parcialmente nublado en el norte.
El sábado el cielo estará despejado en la capital.
La próxima semana las temperaturas subirán hasta los treinta grados.
Por la mañana soplará un viento fuerte del norte.
Esta tarde las temperaturas bajarán hasta los ocho grados en la costa.
El sábado soplará un viento flojo del oeste.
El miércoles habrá niebla densa en el oeste.
El tiempo será cálido en la costa, pero esperamos niebla densa en el norte.
En la capital, las temperaturas estarán entre tres y diez grados.
El tiempo será soleado en la capital, pero esperamos lluvia en el norte.
Por la mañana las temperaturas bajarán hasta los dos grados en las islas.
Este fin de semana las temperaturas subirán hasta los veinticinco grados.
Por la mañana soplará un viento frío del sur.
Esta tarde las temperaturas subirán hasta los doce grados.
Este fin de semana las temperaturas bajarán hasta los seis grados en los valles.
El tiempo será agradable en la costa, pero esperamos lluvias intensas en el este.
Mañana el cielo estará despejado en el sur.
El tiempo será cálido en las islas, pero esperamos nieve en las montañas.
Esta tarde las temperaturas bajarán hasta los tres grados en el norte.
En las montañas, el cielo estará despejado y soplará un viento fuerte.
Este fin de semana las temperaturas subirán hasta los treinta grados.
El jueves el cielo estará nublado en los valles.
Por la tarde las temperaturas subirán hasta los quince grados.
El lunes las temperaturas subirán hasta los doce grados.
El tiempo será soleado en las islas, pero esperamos lluvias intensas en las montañas.
El martes las temperaturas subirán hasta los dieciocho grados.
El lunes el tiempo será cálido en el norte.
En la capital, el cielo estará nublado y soplará un viento fuerte.
Esta tarde habrá chubascos en las islas.
Este fin de semana el tiempo será agradable en el este.
El jueves habrá niebla en el oeste.
Hoy habrá lluvia en la capital.
Durante la noche el cielo estará cubierto en la costa.
Pasada la medianoche habrá tormentas en el oeste.
Esperamos lluvias débiles en la costa por la tarde.
El sábado soplará un viento fuerte del norte.
Esperamos niebla densa en la capital por la tarde.
Esta tarde las temperaturas subirán hasta los diez grados.
El martes el cielo estará nublado en la capital.
El lunes las temperaturas bajarán hasta los dos grados en las islas.
El tiempo será soleado en las islas, pero esperamos nieve en las montañas.
Esperamos granizo en los valles esta noche.
El martes el tiempo será fresco en la costa.
El tiempo será agradable en el sur, pero esperamos nieve en el norte.
El domingo el tiempo será fresco en la costa.
En la costa, el cielo estará nublado y soplará un viento fuerte.
El tiempo será agradable en la capital, pero esperamos nieve en el este.
En el oeste, el cielo estará nublado y soplará un viento frío.
Esta tarde el tiempo será fresco en los valles.
En las islas, las temperaturas estarán entre cinco y veinte grados.
En las montañas, las temperaturas estarán entre cinco y veinticinco grados.
El jueves el cielo estará nublado en el sur.
Pasada la medianoche habrá tormentas en la costa.
El tiempo será cálido en el oeste, pero esperamos granizo en el norte.
Pasada la medianoche habrá niebla densa en el este.
Por la tarde soplará un viento fuerte del oeste.
El viernes las temperaturas subirán hasta los diez grados.
En el este, las temperaturas estarán entre siete y veinticinco grados.
Esperamos lluvias débiles en los valles mañana.
Esperamos lluvias intensas en la capital por la mañana.
El tiempo será soleado en el oeste, pero esperamos niebla densa en el norte.
El lunes las temperaturas bajarán hasta los siete grados en las montañas.
Durante la noche soplará un viento moderado del norte.
La próxima semana las temperaturas bajarán hasta los tres grados en la capital.
El tiempo será seco en las islas, pero esperamos niebla en el norte.
El jueves las temperaturas subirán hasta los treinta grados.
En el sur, el cielo estará despejado y soplará un viento moderado.
El tiempo será seco en el oeste, pero esperamos chubascos aislados en el este.
En la capital, el cielo estará cubierto y soplará un viento moderado.
Esperamos tormentas en las montañas la próxima semana.
El martes habrá niebla densa en el este.
Por la tarde las temperaturas subirán hasta los doce grados.
Mañana el tiempo será soleado en los valles.
El tiempo será seco en el sur, pero esperamos niebla en las montañas.
En la capital, el cielo estará cubierto y soplará un viento fuerte.
Esperamos tormentas en el sur por la mañana.
En las montañas, las temperaturas estarán entre siete y dieciocho grados.
Este fin de semana habrá nieve en las islas.
Esperamos lluvia en la capital pasada la medianoche.
El miércoles las temperaturas subirán hasta los veinticinco grados.
El tiempo será seco en las islas, pero esperamos niebla densa en el este.
Pasada la medianoche el cielo estará despejado en el este.
En el este, el cielo estará cubierto y soplará un viento fuerte.
En el oeste, el cielo estará cubierto y soplará un viento moderado.
El tiempo será soleado en las islas, pero esperamos lluvias débiles en los valles.
El tiempo será seco en el sur, pero esperamos niebla densa en el norte.
El jueves el cielo estará cubierto en los valles.
El tiempo será seco en las islas, pero esperamos chubascos aislados en los valles.
Esta noche soplará un viento flojo del este.
Esperamos lluvias intensas en el este esta tarde.
Esta tarde el cielo estará cubierto en el sur.
Pasada la medianoche soplará un viento moderado del norte.
El jueves las temperaturas bajarán hasta los seis grados en las islas.
Esperamos chubascos en las islas el sábado.
El tiempo será soleado en el sur, pero esperamos niebla en las montañas.
En los valles, las temperaturas estarán entre dos y catorce grados.
El tiempo será cálido en la costa, pero esperamos niebla densa en el este.
Este fin de semana las temperaturas bajarán hasta los cuatro grados en las montañas.
El tiempo será cálido en el oeste, pero esperamos chubascos aislados en el este.
La próxima semana el tiempo será lluvioso en el norte.
El miércoles las temperaturas bajarán hasta los seis grados en las islas.
El lunes habrá niebla densa en las montañas.
En la costa, el cielo estará parcialmente nublado y soplará un viento frío.
En el norte, las temperaturas estarán entre seis y veinticinco grados.
Mañana las temperaturas subirán hasta los quince grados.
El tiempo será soleado en el sur, pero esperamos chubascos en los valles.
Durante la noche el cielo estará despejado en la costa.
Hoy el tiempo será soleado en las islas.
El miércoles el tiempo será variable en el norte.
El tiempo será soleado en la capital, pero esperamos lluvias débiles en el norte.
El martes las temperaturas subirán hasta los quince grados.
En las montañas, las temperaturas estarán entre ocho y catorce grados.
Por la mañana las temperaturas subirán hasta los dieciocho grados.
En los valles, las temperaturas estarán entre ocho y quince grados.
En la capital, las temperaturas estarán entre siete y treinta grados.
En el oeste, el cielo estará nublado y soplará un viento flojo.
Hoy el tiempo será soleado en las montañas.
Este fin de semana el cielo estará parcialmente nublado en las islas.
El lunes las temperaturas bajarán hasta los cuatro grados en el sur.
El martes el tiempo será cálido en los valles.
El viernes el tiempo será lluvioso en la capital.
Esta tarde soplará un viento frío del este.
Hoy el tiempo será soleado en los valles.
Mañana soplará un viento fuerte del norte.
Esta tarde las temperaturas bajarán hasta los cinco grados en el sur.
En la costa, las temperaturas estarán entre seis y quince grados.
En el este, las temperaturas estarán entre siete y dieciocho grados.
El tiempo será seco en el oeste, pero esperamos lluvia en el este.
La próxima semana el cielo estará despejado en el norte.
Esperamos nieve en los valles el martes.
Esperamos nieve en el oeste el jueves.
En el oeste, el cielo estará parcialmente nublado y soplará un viento moderado.
Por la tarde habrá lluvia en las islas.
Mañana las temperaturas bajarán hasta los dos grados en el oeste.
Esperamos granizo en los valles el domingo.
El sábado habrá lluvia en la costa.
Esperamos lluvia en las montañas por la tarde.
Esta noche las temperaturas bajarán hasta los dos grados en los valles.
El tiempo será soleado en la costa, pero esperamos tormentas en el norte.
El tiempo será soleado en las islas, pero esperamos lluvia en las montañas.
Por la tarde el cielo estará parcialmente nublado en el este.
El viernes habrá lluvias intensas en el este.
El jueves las temperaturas subirán hasta los quince grados.
El sábado el cielo estará cubierto en las montañas.
Por la tarde habrá granizo en los valles.
Esperamos niebla densa en los valles hoy.
El tiempo será seco en el oeste, pero esperamos tormentas en los valles.
Esperamos tormentas en el oeste la próxima semana.
Por la tarde el cielo estará despejado en el sur.
El tiempo será cálido en las islas, pero esperamos chubascos aislados en las montañas.
El jueves el cielo estará parcialmente nublado en los valles.
Esperamos lluvia en los valles por la mañana.
El sábado soplará un viento fuerte del este.
En el oeste, el cielo estará cubierto y soplará un viento fuerte.
En las montañas, las temperaturas estarán entre siete y veinticinco grados.
Mañana habrá lluvias débiles en el sur.
Esperamos granizo en la capital el miércoles.
En el norte, el cielo estará parcialmente nublado y soplará un viento fuerte.
El viernes las temperaturas bajarán hasta los nueve grados en el norte.
Esperamos niebla en la costa hoy.
El jueves soplará un viento moderado del sur.
El lunes habrá nieve en el sur.
El jueves habrá lluvias intensas en las islas.
El tiempo será soleado en la capital, pero esperamos niebla en el norte.
El martes habrá lluvias débiles en los valles.
Hoy las temperaturas bajarán hasta los siete grados en las montañas.
El tiempo será seco en el oeste, pero esperamos niebla densa en los valles.
El martes las temperaturas subirán hasta los treinta grados.
El martes el cielo estará cubierto en el oeste.
El tiempo será agradable en el oeste, pero esperamos lluvia en los valles.
Esperamos granizo en el oeste este fin de semana.
En los valles, el cielo estará cubierto y soplará un viento flojo.
Esta noche el cielo estará despejado en las islas.
El tiempo será soleado en la capital, pero esperamos lluvias intensas en las montañas.
Esperamos tormentas en los valles el viernes.
Esperamos nieve en los valles pasada la medianoche.
El viernes las temperaturas bajarán hasta los nueve grados en la capital.
Pasada la medianoche soplará un viento frío del sur.
Esperamos lluvias débiles en la capital hoy.
Mañana las temperaturas bajarán hasta los siete grados en el este.
El viernes las temperaturas bajarán hasta los dos grados en el oeste.
Hoy habrá nieve en la capital.
Este fin de semana el cielo estará cubierto en el oeste.
En el norte, las temperaturas estarán entre cuatro y veinticinco grados.
Hoy soplará un viento moderado del este.
El tiempo será cálido en las islas, pero esperamos chubascos aislados en los valles.
Durante la noche el cielo estará nublado en las montañas.
La próxima semana las temperaturas bajarán hasta los tres grados en el oeste.
El martes soplará un viento moderado del sur.
Mañana el tiempo será frío en la costa.
En el oeste, las temperaturas estarán entre ocho y catorce grados.
Mañana el tiempo será lluvioso en el sur.
Esperamos chubascos en los valles la próxima semana.
Mañana el cielo estará despejado en los valles.
Por la mañana las temperaturas bajarán hasta los seis grados en la capital.
Durante la noche soplará un viento flojo del sur.
Este fin de semana habrá lluvias intensas en las montañas.
El tiempo será agradable en las islas, pero esperamos lluvias intensas en los valles.
Por la tarde habrá nieve en las islas.
Pasada la medianoche soplará un viento fuerte del oeste.
Esperamos chubascos aislados en las montañas el martes.
En el norte, el cielo estará cubierto y soplará un viento flojo.
Este fin de semana el tiempo será fresco en la capital.
El jueves el tiempo será variable en la capital.
El miércoles habrá niebla en la capital.
El tiempo será seco en las islas, pero esperamos lluvias débiles en el este.
Esperamos niebla densa en los valles por la tarde.
El jueves las temperaturas bajarán hasta los seis grados en las montañas.
El tiempo será cálido en las islas, pero esperamos chubascos en los valles.
Durante la noche el cielo estará nublado en el norte.
El lunes soplará un viento frío del sur.
El jueves el tiempo será fresco en los valles.
El martes soplará un viento fuerte del oeste.
En el norte, las temperaturas estarán entre tres y catorce grados.
El jueves soplará un viento moderado del norte.
Esperamos lluvia en la costa por la mañana.
El viernes las temperaturas subirán hasta los quince grados.
Esperamos niebla densa en la capital la próxima semana.
Hoy el cielo estará despejado en la capital.
En las islas, el cielo estará despejado y soplará un viento moderado.
El tiempo será cálido en la costa, pero esperamos niebla densa en los valles.
Mañana el tiempo será fresco en el norte.
Por la mañana soplará un viento fuerte del sur.
En el sur, el cielo estará parcialmente nublado y soplará un viento flojo.
Por la mañana habrá chubascos aislados en el norte.
Por la tarde las temperaturas subirán hasta los diez grados.
Hoy el cielo estará despejado en la costa.
El domingo las temperaturas bajarán hasta los cinco grados en el oeste.
El jueves el cielo estará despejado en los valles.
Por la mañana el cielo estará parcialmente nublado en la costa.
En la capital, el cielo estará cubierto y soplará un viento flojo.
En los valles, el cielo estará cubierto y soplará un viento frío.
Esperamos nieve en la capital el miércoles.
El miércoles soplará un viento moderado del oeste.
El tiempo será soleado en la costa, pero esperamos niebla en las montañas.
Esperamos chubascos aislados en las montañas por la tarde.
Por la mañana las temperaturas bajarán hasta los siete grados en el oeste.
Esperamos tormentas en los valles pasada la medianoche.
En el sur, el cielo estará parcialmente nublado y soplará un viento frío.
Por la tarde soplará un viento flojo del sur.
El miércoles las temperaturas subirán hasta los veinte grados.
El viernes el cielo estará nublado en la costa.
Esta noche las temperaturas bajarán hasta los ocho grados en el oeste.
En la costa, el cielo estará parcialmente nublado y soplará un viento fuerte.
Por la mañana las temperaturas bajarán hasta los nueve grados en el sur.
La próxima semana las temperaturas bajarán hasta los seis grados en el norte.
Este fin de semana las temperaturas bajarán hasta los nueve grados en el sur.
Durante la noche habrá lluvia en el sur.
La próxima semana el tiempo será seco en la costa.
Esperamos niebla en el norte el jueves.
En el norte, el cielo estará cubierto y soplará un viento moderado.
En las islas, el cielo estará despejado y soplará un viento fuerte.
Por la mañana soplará un viento flojo del este.
El domingo las temperaturas bajarán hasta los seis grados en el sur.
En el este, el cielo estará cubierto y soplará un viento frío.
El viernes el cielo estará parcialmente nublado en las montañas.
El sábado las temperaturas subirán hasta los catorce grados.
El lunes el tiempo será seco en los valles.
Durante la noche soplará un viento fuerte del norte.
En el sur, el cielo estará cubierto y soplará un viento moderado.
El lunes las temperaturas bajarán hasta los ocho grados en las islas.
El miércoles habrá tormentas en el norte.
En el norte, las temperaturas estarán entre nueve y quince grados.
Esta noche las temperaturas bajarán hasta los ocho grados en los valles.
Durante la noche habrá chubascos aislados en la costa.
Hoy soplará un viento frío del oeste.
Hoy habrá lluvias intensas en la costa.
En el este, las temperaturas estarán entre seis y catorce grados.
Pasada la medianoche soplará un viento flojo del este.
El miércoles el tiempo será lluvioso en las islas.
Esperamos nieve en el sur el miércoles.
El lunes las temperaturas bajarán hasta los cuatro grados en el norte.
Mañana las temperaturas subirán hasta los catorce grados.
Este fin de semana soplará un viento flojo del sur.
El miércoles las temperaturas bajarán hasta los dos grados en los valles.
El domingo las temperaturas subirán hasta los doce grados.
Mañana habrá nieve en el oeste.
Esperamos lluvias intensas en las montañas mañana.
Esperamos chubascos en el sur hoy.
El tiempo será agradable en la costa, pero esperamos nieve en el este.
Esperamos nieve en los valles el lunes.
Este fin de semana las temperaturas bajarán hasta los cinco grados en las montañas.
El tiempo será cálido en el oeste, pero esperamos chubascos aislados en las montañas.
Esta tarde soplará un viento fuerte del este.
El jueves soplará un viento fuerte del este.
Este fin de semana el cielo estará parcialmente nublado en las montañas.
Esta tarde el tiempo será cálido en la capital.
Por la mañana las temperaturas subirán hasta los doce grados.
En los valles, el cielo estará nublado y soplará un viento frío.
El viernes las temperaturas subirán hasta los catorce grados.
Esperamos granizo en el este el martes.
Esta tarde habrá lluvias débiles en el sur.
El domingo el tiempo será lluvioso en el este.
Por la tarde las temperaturas bajarán hasta los cuatro grados en los valles.
Esperamos lluvias intensas en las islas este fin de semana.
El viernes soplará un viento moderado del oeste.
El lunes el cielo estará nublado en la capital.
El domingo soplará un viento frío del este.
Pasada la medianoche habrá chubascos aislados en las islas.
En el sur, las temperaturas estarán entre seis y doce grados.
En el norte, el cielo estará cubierto y soplará un viento fuerte.
En el sur, el cielo estará despejado y soplará un viento fuerte.
Por la tarde soplará un viento flojo del norte.
El miércoles las temperaturas bajarán hasta los cinco grados en los valles.
Esperamos nieve en el oeste el martes.
Pasada la medianoche las temperaturas bajarán hasta los cuatro grados en la capital.
El domingo el tiempo será seco en las islas.
En el este, el cielo estará cubierto y soplará un viento moderado.
El tiempo será soleado en el oeste, pero esperamos niebla en el este.
El jueves las temperaturas bajarán hasta los ocho grados en el este.
El tiempo será agradable en el sur, pero esperamos lluvias débiles en el este.
Esperamos lluvia en las montañas mañana.
En las islas, las temperaturas estarán entre ocho y veinte grados.
Mañana las temperaturas subirán hasta los doce grados.
La próxima semana el tiempo será lluvioso en las montañas.
Esta tarde las temperaturas subirán hasta los quince grados.
Esperamos nieve en los valles el domingo.
Por la mañana las temperaturas subirán hasta los veinte grados.
En el oeste, el cielo estará parcialmente nublado y soplará un viento flojo.
En el sur, las temperaturas estarán entre cuatro y catorce grados.
El tiempo será agradable en el sur, pero esperamos niebla densa en el norte.
En el este, el cielo estará despejado y soplará un viento frío.
Esperamos niebla densa en la capital este fin de semana.
El tiempo será cálido en las islas, pero esperamos lluvia en los valles.
El martes el tiempo será frío en el norte.
El jueves soplará un viento flojo del este.
Este fin de semana las temperaturas bajarán hasta los dos grados en el oeste.
El viernes el tiempo será soleado en el oeste.
El sábado el cielo estará parcialmente nublado en los valles.
El sábado el tiempo será fresco en el oeste.
En el oeste, las temperaturas estarán entre nueve y veinte grados.
Esperamos niebla en el sur el lunes.
El domingo el cielo estará nublado en la costa.
En la costa, el cielo estará despejado y soplará un viento frío.
Pasada la medianoche el cielo estará cubierto en el norte.
El jueves el cielo estará parcialmente nublado en el sur.
El miércoles habrá chubascos aislados en el este.
Esperamos chubascos aislados en el oeste esta tarde.
El jueves soplará un viento frío del norte.
El viernes soplará un viento fuerte del sur.
Mañana las temperaturas subirán hasta los dieciocho grados.
En el sur, las temperaturas estarán entre seis y quince grados.
Esperamos lluvias intensas en los valles el sábado.
El viernes el cielo estará nublado en el sur.
En el norte, las temperaturas estarán entre dos y diez grados.
La próxima semana el cielo estará nublado en los valles.
El domingo el tiempo será lluvioso en la costa.
En la costa, el cielo estará despejado y soplará un viento fuerte.
En las islas, las temperaturas estarán entre dos y veinte grados.
En el norte, las temperaturas estarán entre siete y quince grados.
Hoy el tiempo será variable en el sur.
El jueves soplará un viento flojo del norte.
Este fin de semana las temperaturas subirán hasta los doce grados.
Esperamos lluvias débiles en el sur pasada la medianoche.
Por la mañana las temperaturas subirán hasta los treinta grados.
El tiempo será seco en las islas, pero esperamos niebla en las montañas.
Este fin de semana el cielo estará despejado en las islas.
El miércoles el tiempo será soleado en el oeste.
En el este, el cielo estará parcialmente nublado y soplará un viento fuerte.
La próxima semana habrá chubascos en los valles.
En los valles, las temperaturas estarán entre nueve y treinta grados.
En las montañas, el cielo estará nublado y soplará un viento fuerte.
Esperamos chubascos aislados en el este el jueves.
El tiempo será cálido en el sur, pero esperamos niebla densa en el norte.
En las montañas, las temperaturas estarán entre siete y quince grados.
Esperamos granizo en las islas durante la noche.
Por la tarde el cielo estará cubierto en el este.
El sábado el tiempo será seco en el norte.
Por la tarde el tiempo será soleado en la capital.
Hoy las temperaturas bajarán hasta los siete grados en el norte.
El tiempo será soleado en el oeste, pero esperamos lluvias intensas en las montañas.
Esta tarde habrá lluvias débiles en la capital.
El sábado las temperaturas bajarán hasta los cinco grados en el sur.
Pasada la medianoche soplará un viento fuerte del este.
El tiempo será agradable en las islas, pero esperamos niebla en los valles.
El martes habrá nieve en las islas.
El domingo las temperaturas subirán hasta los veinticinco grados.
El martes las temperaturas bajarán hasta los cuatro grados en la capital.
Hoy el cielo estará parcialmente nublado en las montañas.
En la costa, las temperaturas estarán entre cuatro y diez grados.
La próxima semana el cielo estará parcialmente nublado en los valles.
En el norte, las temperaturas estarán entre tres y dieciocho grados.
Esperamos chubascos aislados en el este hoy.
El tiempo será soleado en las islas, pero esperamos lluvias intensas en el este.
Hoy las temperaturas subirán hasta los doce grados.
En los valles, el cielo estará nublado y soplará un viento moderado.
El tiempo será soleado en el sur, pero esperamos chubascos en el norte.
El martes el tiempo será soleado en el oeste.
El sábado el cielo estará despejado en el sur.
Esperamos chubascos en las montañas el martes.
El tiempo será cálido en la capital, pero esperamos niebla en las montañas.
Mañana las temperaturas bajarán hasta los cinco grados en los valles.
En el sur, las temperaturas estarán entre siete y veinte grados.
Por la mañana las temperaturas bajarán hasta los dos grados en la costa.
Esperamos lluvias intensas en la costa el martes.
Esta tarde las temperaturas subirán hasta los dieciocho grados.
Mañana habrá tormentas en la costa.
Esta noche habrá lluvias débiles en las islas.
El domingo el tiempo será frío en el norte.
El viernes el tiempo será seco en las montañas.
Este fin de semana las temperaturas subirán hasta los quince grados.
Por la mañana soplará un viento flojo del sur.
El domingo el tiempo será seco en el oeste.
Por la tarde las temperaturas subirán hasta los dieciocho grados.
Esperamos nieve en las islas mañana.
El tiempo será seco en la costa, pero esperamos tormentas en las montañas.
En el este, las temperaturas estarán entre ocho y doce grados.
El miércoles las temperaturas bajarán hasta los nueve grados en el norte.
Por la mañana soplará un viento moderado del norte.
El jueves las temperaturas bajarán hasta los seis grados en el norte.
La próxima semana el cielo estará cubierto en el norte.
Esperamos lluvia en el norte por la tarde.
El tiempo será seco en la costa, pero esperamos niebla densa en el este.
Esperamos lluvias débiles en la costa esta noche.
Por la tarde soplará un viento moderado del norte.
El lunes el cielo estará parcialmente nublado en las montañas.
El tiempo será soleado en las islas, pero esperamos lluvias débiles en las montañas.
En el oeste, las temperaturas estarán entre cuatro y veinte grados.
El lunes habrá granizo en los valles.
Hoy el tiempo será agradable en el norte.
Pasada la medianoche el cielo estará parcialmente nublado en los valles.
El sábado el cielo estará despejado en la costa.
Mañana las temperaturas bajarán hasta los seis grados en las islas.
Por la mañana el tiempo será frío en el norte.
En el este, el cielo estará nublado y soplará un viento fuerte.
Por la mañana el tiempo será frío en el sur.
El lunes las temperaturas subirán hasta los dieciocho grados.
El lunes soplará un viento moderado del norte.
El tiempo será agradable en las islas, pero esperamos niebla densa en los valles.
Pasada la medianoche soplará un viento fuerte del sur.
Esta tarde las temperaturas bajarán hasta los seis grados en las islas.
Este fin de semana las temperaturas subirán hasta los catorce grados.
El martes soplará un viento flojo del sur.
En el norte, las temperaturas estarán entre cuatro y diez grados.
Esta tarde el cielo estará nublado en las islas.
Esta noche habrá chubascos en el norte.
En los valles, las temperaturas estarán entre dos y diez grados.
Durante la noche el cielo estará parcialmente nublado en la costa.
En el oeste, las temperaturas estarán entre siete y dieciocho grados.
En el norte, el cielo estará despejado y soplará un viento frío.
La próxima semana el cielo estará despejado en la capital.
El miércoles el cielo estará parcialmente nublado en la capital.
El tiempo será cálido en las islas, pero esperamos nieve en el norte.
El tiempo será seco en la costa, pero esperamos lluvia en el norte.
La próxima semana las temperaturas bajarán hasta los cinco grados en la capital.
Durante la noche el cielo estará parcialmente nublado en la capital.
El sábado soplará un viento moderado del este.
Este fin de semana habrá tormentas en los valles.
En las islas, el cielo estará cubierto y soplará un viento frío.
El jueves el tiempo será variable en las montañas.
Pasada la medianoche el cielo estará nublado en las montañas.
Hoy las temperaturas bajarán hasta los ocho grados en los valles.
Esperamos granizo en la costa el domingo.
La próxima semana el tiempo será fresco en el norte.
En las islas, las temperaturas estarán entre seis y doce grados.
En el norte, las temperaturas estarán entre cinco y catorce grados.
En el norte, el cielo estará nublado y soplará un viento frío.
En el sur, las temperaturas estarán entre cinco y diez grados.
En la costa, las temperaturas estarán entre cinco y veinticinco grados.
El lunes soplará un viento fuerte del sur.
Esperamos nieve en las montañas esta noche.
Esperamos niebla en la capital el lunes.
Esperamos niebla densa en los valles el viernes.
En las islas, el cielo estará parcialmente nublado y soplará un viento moderado.
La próxima semana el tiempo será fresco en el oeste.
En los valles, las temperaturas estarán entre nueve y veinte grados.
Por la mañana habrá niebla en el este.
En las montañas, las temperaturas estarán entre dos y quince grados.
En las montañas, el cielo estará cubierto y soplará un viento frío.
El tiempo será cálido en el oeste, pero esperamos niebla densa en las montañas.
Hoy soplará un viento flojo del norte.
Esperamos chubascos en las montañas el sábado.
En el norte, las temperaturas estarán entre tres y veinticinco grados.
El domingo el tiempo será variable en la capital.
Esta noche las temperaturas bajarán hasta los siete grados en los valles.
El lunes habrá nieve en los valles.
Durante la noche las temperaturas bajarán hasta los cuatro grados en el norte.
El domingo soplará un viento moderado del sur.
En la costa, las temperaturas estarán entre tres y doce grados.
Mañana las temperaturas bajarán hasta los nueve grados en la costa.
El sábado el cielo estará parcialmente nublado en el este.
El martes el tiempo será variable en las montañas.
El tiempo será cálido en la capital, pero esperamos nieve en las montañas.
El tiempo será seco en el sur, pero esperamos granizo en el este.
En la costa, las temperaturas estarán entre nueve y doce grados.
Durante la noche el cielo estará parcialmente nublado en el norte.
Esperamos niebla densa en las montañas el sábado.
En el este, las temperaturas estarán entre cinco y catorce grados.
El lunes el tiempo será fresco en el norte.
El lunes las temperaturas subirán hasta los veinticinco grados.
El lunes las temperaturas bajarán hasta los dos grados en el este.
El miércoles el cielo estará nublado en el oeste.
La próxima semana habrá lluvias débiles en el oeste.
Esperamos lluvias débiles en el norte por la tarde.
La próxima semana las temperaturas bajarán hasta los siete grados en los valles.
Esperamos chubascos aislados en las islas el martes.
El lunes soplará un viento moderado del sur.
Esta noche habrá niebla densa en los valles.
La próxima semana soplará un viento moderado del este.
En el norte, el cielo estará nublado y soplará un viento flojo.
El lunes el cielo estará nublado en las islas.
En las montañas, las temperaturas estarán entre dos y doce grados.
Durante la noche soplará un viento moderado del sur.
Por la tarde el cielo estará parcialmente nublado en el norte.
Este fin de semana habrá granizo en el sur.
Esperamos granizo en las islas el miércoles.
El domingo las temperaturas subirán hasta los diez grados.
El tiempo será soleado en la costa, pero esperamos niebla en el este.
Por la mañana habrá lluvias intensas en el este.
Por la mañana el cielo estará cubierto en los valles.
En la capital, las temperaturas estarán entre cuatro y veinticinco grados.
El domingo el cielo estará cubierto en el este.
El domingo las temperaturas bajarán hasta los cinco grados en las islas.
Por la tarde habrá chubascos en las islas.
Por la mañana el tiempo será lluvioso en las montañas.
En las montañas, el cielo estará despejado y soplará un viento flojo.
Pasada la medianoche soplará un viento flojo del norte.
El jueves las temperaturas bajarán hasta los ocho grados en la costa.
El domingo las temperaturas subirán hasta los veinte grados.
El sábado las temperaturas bajarán hasta los dos grados en los valles.
En la costa, las temperaturas estarán entre siete y diez grados.
Por la mañana el cielo estará nublado en el oeste.
Por la tarde las temperaturas bajarán hasta los dos grados en el norte.
Por la tarde soplará un viento fuerte del norte.
En el sur, las temperaturas estarán entre nueve y doce grados.
Esperamos niebla densa en los valles por la mañana.
Este fin de semana soplará un viento frío del sur.
Esperamos nieve en las montañas el sábado.
En el oeste, las temperaturas estarán entre tres y quince grados.
En el norte, el cielo estará despejado y soplará un viento flojo.
En el oeste, el cielo estará despejado y soplará un viento frío.
En el sur, las temperaturas estarán entre ocho y dieciocho grados.
Mañana las temperaturas bajarán hasta los dos grados en la capital.
En las montañas, el cielo estará cubierto y soplará un viento moderado.
El tiempo será cálido en las islas, pero esperamos granizo en el norte.
El tiempo será seco en las islas, pero esperamos granizo en las montañas.
Este fin de semana las temperaturas bajarán hasta los nueve grados en las islas.
El tiempo será soleado en el sur, pero esperamos lluvias débiles en los valles.
El domingo habrá chubascos aislados en la capital.
Esperamos chubascos aislados en la costa por la mañana.
Esperamos lluvias débiles en las montañas mañana.
En las montañas, las temperaturas estarán entre siete y veinte grados.
El sábado el tiempo será frío en los valles.
El viernes el tiempo será lluvioso en el oeste.
El sábado habrá niebla densa en las montañas.
Durante la noche habrá niebla en el norte.
El viernes el tiempo será seco en el sur.
Por la tarde soplará un viento moderado del sur.
Pasada la medianoche habrá tormentas en el este.
El jueves habrá lluvia en el sur.
El viernes las temperaturas bajarán hasta los nueve grados en el este.
Esta tarde las temperaturas bajarán hasta los cuatro grados en las islas.
El sábado el tiempo será lluvioso en el este.
Por la mañana las temperaturas subirán hasta los diez grados.
Esta tarde el cielo estará cubierto en el norte.
Pasada la medianoche soplará un viento frío del norte.
En el sur, las temperaturas estarán entre nueve y dieciocho grados.
El tiempo será cálido en el oeste, pero esperamos lluvias débiles en los valles.
Este fin de semana el tiempo será lluvioso en las montañas.
Esperamos lluvia en la costa el miércoles.
En el oeste, las temperaturas estarán entre seis y veinticinco grados.
El jueves las temperaturas subirán hasta los veinte grados.
El miércoles habrá chubascos en las montañas.
La próxima semana el cielo estará cubierto en los valles.
Hoy las temperaturas bajarán hasta los ocho grados en la costa.
Por la tarde las temperaturas bajarán hasta los dos grados en la capital.
La próxima semana las temperaturas bajarán hasta los tres grados en las islas.
En la capital, el cielo estará cubierto y soplará un viento frío.
El tiempo será soleado en la costa, pero esperamos lluvias débiles en las montañas.
El jueves el tiempo será seco en el norte.
En la capital, las temperaturas estarán entre tres y dieciocho grados.
Esta tarde soplará un viento frío del oeste.
El miércoles el tiempo será cálido en los valles.
Durante la noche las temperaturas bajarán hasta los cinco grados en los valles.
El martes el tiempo será soleado en el este.
En el oeste, las temperaturas estarán entre seis y diez grados.
Mañana el cielo estará despejado en el oeste.
El viernes el tiempo será frío en el norte.
El tiempo será soleado en la capital, pero esperamos granizo en las montañas.
El lunes el cielo estará parcialmente nublado en los valles.
El lunes las temperaturas subirán hasta los quince grados.
El tiempo será cálido en la capital, pero esperamos tormentas en las montañas.
En el sur, el cielo estará cubierto y soplará un viento fuerte.
Esta tarde soplará un viento fuerte del oeste.
Esta tarde las temperaturas subirán hasta los catorce grados.
Esperamos niebla densa en el oeste el sábado.
El martes las temperaturas bajarán hasta los cuatro grados en el sur.
En las islas, las temperaturas estarán entre ocho y doce grados.
El tiempo será seco en la costa, pero esperamos niebla en los valles.
Esta tarde el cielo estará despejado en el oeste.
Esperamos granizo en el sur el lunes.
En el este, las temperaturas estarán entre tres y quince grados.
Por la mañana el tiempo será frío en las islas.
Esperamos niebla densa en la capital el viernes.
El tiempo será cálido en la costa, pero esperamos chubascos aislados en el norte.
La próxima semana el tiempo será soleado en las montañas.
Por la mañana el tiempo será seco en el norte.
En la capital, las temperaturas estarán entre tres y quince grados.
El martes habrá lluvia en las islas.
Hoy soplará un viento frío del norte.
Esperamos chubascos en las montañas el lunes.
Esperamos lluvia en las islas por la tarde.
Hoy habrá lluvias débiles en el norte.
Hoy las temperaturas bajarán hasta los seis grados en el norte.
El tiempo será soleado en el oeste, pero esperamos granizo en los valles.
El martes soplará un viento flojo del norte.
Por la tarde el cielo estará nublado en el norte.
Mañana las temperaturas bajarán hasta los ocho grados en las montañas.
Esperamos lluvias intensas en el sur por la tarde.
Esperamos nieve en los valles este fin de semana.
Esperamos chubascos aislados en el sur el martes.
Por la tarde las temperaturas subirán hasta los veinticinco grados.
El tiempo será soleado en la capital, pero esperamos chubascos aislados en el este.
Esperamos niebla en los valles el lunes.
En la costa, las temperaturas estarán entre dos y veinticinco grados.
El tiempo será soleado en el oeste, pero esperamos lluvias intensas en el norte.
El viernes las temperaturas subirán hasta los treinta grados.
Este fin de semana habrá chubascos en el oeste.
El sábado soplará un viento frío del oeste.
Esperamos tormentas en el este el miércoles.
En la capital, las temperaturas estarán entre ocho y veinte grados.
El miércoles las temperaturas bajarán hasta los ocho grados en el oeste.
El domingo soplará un viento flojo del norte.
Durante la noche las temperaturas bajarán hasta los dos grados en las montañas.
El miércoles habrá granizo en el norte.
Esperamos lluvias intensas en el norte mañana.
El tiempo será cálido en el oeste, pero esperamos niebla densa en el este.
El viernes las temperaturas bajarán hasta los nueve grados en las islas.
En el este, las temperaturas estarán entre dos y dieciocho grados.
El viernes habrá chubascos aislados en el sur.
Esta noche soplará un viento fuerte del oeste.
En las montañas, las temperaturas estarán entre tres y treinta grados.
En el oeste, el cielo estará despejado y soplará un viento flojo.
El tiempo será seco en la capital, pero esperamos granizo en las montañas.
El miércoles el tiempo será fresco en las islas.
El lunes las temperaturas subirán hasta los diez grados.
El miércoles el tiempo será agradable en el este.
Mañana las temperaturas bajarán hasta los cuatro grados en el norte.
El miércoles el tiempo será cálido en el sur.
El miércoles las temperaturas bajarán hasta los seis grados en los valles.
En las islas, las temperaturas estarán entre dos y veinticinco grados.
Este fin de semana las temperaturas bajarán hasta los ocho grados en la capital.
En el norte, las temperaturas estarán entre dos y doce grados.
En el este, las temperaturas estarán entre cuatro y veinticinco grados.
Pasada la medianoche soplará un viento moderado del este.
Durante la noche las temperaturas bajarán hasta los seis grados en el norte.
En el este, las temperaturas estarán entre ocho y dieciocho grados.
El tiempo será soleado en el sur, pero esperamos chubascos aislados en los valles.
El jueves soplará un viento fuerte del oeste.
Esta tarde el tiempo será variable en el oeste.
Mañana las temperaturas bajarán hasta los cuatro grados en el oeste.
Esta noche habrá niebla en las montañas.
Hoy el tiempo será frío en el sur.
Esperamos granizo en las islas el domingo.
Este fin de semana el cielo estará cubierto en la capital.
El miércoles habrá granizo en los valles.
La próxima semana el cielo estará cubierto en el este.
En la capital, el cielo estará nublado y soplará un viento moderado.
El lunes el tiempo será fresco en el este.
El sábado habrá niebla densa en la costa.
Por la mañana soplará un viento moderado del oeste.
El lunes las temperaturas subirán hasta los catorce grados.
Por la tarde las temperaturas subirán hasta los catorce grados.
Este fin de semana soplará un viento frío del oeste.
El miércoles el cielo estará nublado en las islas.
Esta noche las temperaturas bajarán hasta los seis grados en el este.
Mañana habrá lluvias débiles en los valles.
En la costa, las temperaturas estarán entre tres y diez grados.
Hoy habrá lluvias débiles en la capital.
El domingo las temperaturas subirán hasta los treinta grados.
Pasada la medianoche las temperaturas bajarán hasta los seis grados en la capital.
Esperamos nieve en el oeste este fin de semana.
En las islas, las temperaturas estarán entre tres y veinte grados.
El tiempo será cálido en el sur, pero esperamos niebla densa en los valles.
Hoy el cielo estará parcialmente nublado en el este.
El viernes el tiempo será variable en el oeste.
Este fin de semana las temperaturas bajarán hasta los tres grados en el sur.
Este fin de semana el tiempo será lluvioso en el norte.
El tiempo será agradable en el oeste, pero esperamos niebla densa en los valles.
El tiempo será cálido en el sur, pero esperamos nieve en los valles.
El sábado soplará un viento moderado del oeste.
Por la tarde las temperaturas bajarán hasta los tres grados en el este.
El tiempo será agradable en las islas, pero esperamos lluvia en las montañas.
El jueves soplará un viento frío del este.
El jueves habrá lluvia en el oeste.
Esta noche habrá lluvias débiles en las montañas.
Por la mañana el tiempo será seco en el oeste.
Mañana habrá niebla densa en el oeste.
Por la tarde el tiempo será lluvioso en la costa.
Por la mañana el cielo estará despejado en el este.
En las islas, el cielo estará nublado y soplará un viento frío.
El domingo soplará un viento frío del sur.
Pasada la medianoche el cielo estará despejado en el sur.
Este fin de semana el tiempo será frío en el oeste.
En el oeste, las temperaturas estarán entre dos y diez grados.
El tiempo será cálido en la capital, pero esperamos niebla densa en las montañas.
El tiempo será seco en la capital, pero esperamos niebla en el norte.
Esta noche el cielo estará despejado en el este.
Esperamos chubascos en el sur el miércoles.
La próxima semana el cielo estará cubierto en el oeste.
El tiempo será soleado en la capital, pero esperamos chubascos aislados en las montañas.
Por la mañana las temperaturas subirán hasta los quince grados.
El martes las temperaturas subirán hasta los veinte grados.
Durante la noche las temperaturas bajarán hasta los tres grados en los valles.
El tiempo será soleado en el oeste, pero esperamos lluvias intensas en los valles.
Por la tarde las temperaturas bajarán hasta los tres grados en las montañas.
Esperamos chubascos en la costa el martes.
El tiempo será cálido en la costa, pero esperamos tormentas en las montañas.
En la costa, el cielo estará despejado y soplará un viento moderado.
El tiempo será agradable en la capital, pero esperamos niebla en el norte.
Hoy el cielo estará nublado en las islas.
El tiempo será seco en el sur, pero esperamos nieve en las montañas.
El martes el cielo estará despejado en el sur.
El sábado las temperaturas bajarán hasta los siete grados en el este.
El jueves el cielo estará cubierto en la capital.
Esta tarde el cielo estará cubierto en las islas.
En las montañas, el cielo estará parcialmente nublado y soplará un viento fuerte.
Mañana el tiempo será soleado en la costa.
En las islas, el cielo estará cubierto y soplará un viento fuerte.
Por la tarde las temperaturas bajarán hasta los cinco grados en las montañas.
Durante la noche las temperaturas bajarán hasta los tres grados en el este.
Durante la noche soplará un viento moderado del este.
Esperamos lluvia en la capital el viernes.
La próxima semana soplará un viento fuerte del este.
El viernes soplará un viento fuerte del este.
El jueves soplará un viento frío del oeste.
En la costa, las temperaturas estarán entre ocho y diez grados.
El martes habrá tormentas en el sur.
Esperamos chubascos aislados en el sur la próxima semana.
El sábado habrá lluvias débiles en el sur.
El miércoles el cielo estará parcialmente nublado en los valles.
El miércoles las temperaturas bajarán hasta los tres grados en el sur.
Hoy el cielo estará cubierto en el sur.
El jueves soplará un viento moderado del oeste.
El tiempo será seco en el sur, pero esperamos lluvia en los valles.
Por la mañana las temperaturas bajarán hasta los ocho grados en la capital.
Mañana las temperaturas bajarán hasta los cinco grados en el norte.
El sábado habrá nieve en la costa.
La próxima semana habrá nieve en las islas.
El tiempo será soleado en la costa, pero esperamos lluvia en las montañas.
El lunes habrá niebla densa en la capital.
En el este, las temperaturas estarán entre seis y doce grados.
