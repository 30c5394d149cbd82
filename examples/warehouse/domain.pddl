(define (domain warehouse)
  (:requirements :adl)
  (:types room load)
  (:predicates (in ?l - load ?r - room) (holds ?outer ?inner - load) (adjoins ?r ?s - room)
               (lab-crate ?l - load) (kitchen ?r - room) (sealed ?l - load))

  (:action seal
    :parameters (?l - load)
    :precondition (mko (exists (?c) (and (holds ?l ?c) (chemical ?c))))
    :effect (sealed ?l))

  (:action carry
    :parameters (?l - load ?from ?to - room)
    :precondition (and (in ?l ?from)
                       (mko (adjoins ?from ?to))
                       (imply (mko (hazardous ?l)) (sealed ?l)))
    :effect (and (not (in ?l ?from)) (in ?l ?to))))
