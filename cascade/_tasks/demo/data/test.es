Esta tarde el tiempo será seco en la capital.
Por la mañana habrá granizo en las montañas.
Durante la noche soplará un viento frío del sur.
Mañana las temperaturas subirán hasta los treinta grados.
El tiempo será soleado en las islas, pero esperamos nieve en el norte.
